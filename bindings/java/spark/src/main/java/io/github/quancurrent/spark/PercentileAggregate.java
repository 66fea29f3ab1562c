package io.github.quancurrent.spark;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.types.AbstractDataType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType$;
import scala.collection.immutable.Seq;

/** {@code qc_percentile(column, phi[, k])}. */
final class PercentileAggregate extends GroupAggregate {
  static final String NAME = "qc_percentile";
  private static final long serialVersionUID = 1;

  private transient double[] phis;

  /** Public because Catalyst copies expressions by reflection. */
  public PercentileAggregate(Seq<Expression> arguments, int mutableOffset, int inputOffset) {
    super(arguments, mutableOffset, inputOffset);
  }

  private Expression phi() {
    return children().apply(1);
  }

  @Override
  GroupAggregate copy(Seq<Expression> arguments, int mutableOffset, int inputOffset) {
    return new PercentileAggregate(arguments, mutableOffset, inputOffset);
  }

  @Override
  List<AbstractDataType> requiredTypes() {
    return List.of(NumericType$.MODULE$, Arguments.inputType(phi()));
  }

  /** The only k whose bound is within that of {@code percentile_approx} at its own default. */
  @Override
  int defaultK() {
    return Arguments.MAX_K;
  }

  @Override
  Object result(Group group) {
    if (phis == null) {
      phis = Arguments.numbers(phi(), null);
    }
    return Arguments.answer(phi(), group.quantiles(phis));
  }

  @Override
  public Optional<String> problem() {
    return Arguments.phiProblem(phi()).or(super::problem);
  }

  @Override
  public DataType dataType() {
    return Arguments.answerType(phi());
  }

  @Override
  public String prettyName() {
    return NAME;
  }
}
