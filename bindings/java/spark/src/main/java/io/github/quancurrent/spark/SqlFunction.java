package io.github.quancurrent.spark;

import io.github.quancurrent.spark.SketchQuery.Question;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo;
import org.apache.spark.sql.errors.QueryCompilationErrors$;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/** A function as Spark's registry knows it. */
record SqlFunction(
    String name,
    List<Object> arities,
    String usage,
    Function<Seq<Expression>, Expression> builder) {

  /** The nearest of the kinds of function that Spark accepts. */
  static final String SOURCE = "java_udf";

  static final List<SqlFunction> ALL =
      List.of(
          new SqlFunction(
              PercentileAggregate.NAME,
              List.of(2, 3),
              "(col, phi[, k]) - The approximate quantile of `col` at `phi`, a constant from 0 to 1"
                  + " or an array of them. `k` is a power of two up to 32768, the default.",
              arguments -> new PercentileAggregate(arguments, 0, 0)),
          new SqlFunction(
              SketchAggregate.NAME,
              List.of(1, 2),
              "(col[, k]) - A sketch of `col`, as Apache DataSketches KLL bytes. `k` is a power of"
                  + " two up to 32768, by default 1024.",
              arguments -> new SketchAggregate(arguments, 0, 0)),
          new SqlFunction(
              MergeAggregate.NAME,
              List.of(1, 2),
              "(sketch[, k]) - Merges KLL or classic sketches of doubles into KLL bytes. `k` is by"
                  + " default that of the first sketch.",
              arguments -> new MergeAggregate(arguments, 0, 0)),
          query(Question.QUANTILE, 2, "(sketch, phi) - The quantile at `phi`, or at an array."),
          query(Question.RANK, 2, "(sketch, x) - The fraction of values <= `x`, or an array."),
          query(Question.COUNT, 1, "(sketch) - The exact number of values."),
          query(Question.RANK_ERROR, 1, "(sketch) - The bound on rank error, at 99% confidence."));

  private static SqlFunction query(Question question, int arity, String usage) {
    return new SqlFunction(
        question.function,
        List.of(arity),
        usage,
        arguments -> new SketchQuery(question, arguments));
  }

  FunctionIdentifier identifier() {
    return new FunctionIdentifier(name);
  }

  ExpressionInfo info() {
    String owner = QuancurrentFunctions.class.getName();
    return new ExpressionInfo(owner, null, name, name + usage, "", "", "", "", "", "", SOURCE);
  }

  Expression call(Seq<Expression> arguments) {
    if (!arities.contains(arguments.size())) {
      Seq<Object> expected = CollectionConverters.asScala(arities).toList();
      throw SqlFunction.<RuntimeException>unchecked(
          QueryCompilationErrors$.MODULE$.wrongNumArgsError(
              name, expected, arguments.size(), "", "", ""));
    }
    return builder.apply(arguments);
  }

  /** Spark expects an {@code AnalysisException}, which only Java treats as checked. */
  @SuppressWarnings("unchecked")
  private static <T extends Throwable> T unchecked(Throwable error) throws T {
    throw (T) error;
  }
}
