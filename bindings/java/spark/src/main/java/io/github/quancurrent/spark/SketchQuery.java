package io.github.quancurrent.spark;

import io.github.quancurrent.Snapshot;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.TypeCheckResult;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.codegen.CodegenContext;
import org.apache.spark.sql.catalyst.expressions.codegen.CodegenFallback;
import org.apache.spark.sql.catalyst.expressions.codegen.ExprCode;
import org.apache.spark.sql.types.AbstractDataType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import scala.collection.immutable.IndexedSeq;
import scala.collection.immutable.Seq;

/** A question put to the sketch bytes in the first argument. */
final class SketchQuery extends Expression implements FunctionCall, CodegenFallback, Serializable {
  private static final long serialVersionUID = 1;

  enum Question {
    QUANTILE("qc_sketch_quantile"),
    RANK("qc_sketch_rank"),
    COUNT("qc_sketch_count"),
    RANK_ERROR("qc_sketch_rank_error");

    final String function;

    Question(String function) {
      this.function = function;
    }
  }

  private final Question question;

  @SuppressWarnings("serial") // Scala's sequences and Catalyst's expressions are serializable.
  private final Seq<Expression> arguments;

  /** Public because Catalyst copies expressions by reflection. */
  public SketchQuery(Question question, Seq<Expression> arguments) {
    this.question = question;
    this.arguments = arguments;
  }

  /** The phis or the values that are asked about. */
  private Expression points() {
    return arguments.apply(1);
  }

  @Override
  public Object eval(InternalRow row) {
    if (!(arguments.head().eval(row) instanceof byte[] bytes)) {
      return null;
    }
    try (Snapshot snapshot = Snapshot.deserialize(bytes)) {
      return switch (question) {
        case COUNT -> snapshot.count();
        case RANK_ERROR -> snapshot.rankError();
        case QUANTILE, RANK -> answer(snapshot, Arguments.numbers(points(), row));
      };
    }
  }

  private Object answer(Snapshot snapshot, double[] points) {
    if (points == null || snapshot.isEmpty()) {
      return null;
    }
    if (question == Question.QUANTILE) {
      return Arguments.answer(points(), snapshot.quantiles(points));
    }
    // NaN is a missing value here, as it is in the aggregates.
    return Arrays.stream(points).anyMatch(Double::isNaN)
        ? null
        : Arguments.answer(points(), Arrays.stream(points).map(snapshot::rank).toArray());
  }

  @Override
  public DataType dataType() {
    return switch (question) {
      case COUNT -> DataTypes.LongType;
      case RANK_ERROR -> DataTypes.DoubleType;
      case QUANTILE, RANK -> Arguments.answerType(points());
    };
  }

  @Override
  public List<AbstractDataType> argumentTypes() {
    return arguments.size() == 1
        ? List.of(DataTypes.BinaryType)
        : List.of(DataTypes.BinaryType, Arguments.inputType(points()));
  }

  @Override
  public Optional<String> problem() {
    return question == Question.QUANTILE && points().foldable()
        ? Arguments.phiProblem(points())
        : Optional.empty();
  }

  @Override
  public TypeCheckResult checkInputDataTypes() {
    return check();
  }

  @Override
  public ExprCode doGenCode(CodegenContext context, ExprCode code) {
    return CodegenFallback.super.doGenCode(context, code);
  }

  @Override
  public boolean nullable() {
    return true;
  }

  @Override
  public boolean foldable() {
    return arguments.forall(Expression::foldable);
  }

  @Override
  public String prettyName() {
    return question.function;
  }

  @Override
  public Seq<Expression> children() {
    return arguments;
  }

  @Override
  public Expression withNewChildrenInternal(IndexedSeq<Expression> children) {
    return new SketchQuery(question, children);
  }

  @Override
  public List<Object> fields() {
    return List.of(question, arguments);
  }

  @Override
  public boolean equals(Object other) {
    return isSameCall(other);
  }

  @Override
  public int hashCode() {
    return fields().hashCode();
  }
}
