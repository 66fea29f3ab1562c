package io.github.quancurrent.spark;

import static org.apache.spark.sql.functions.call_function;
import static org.apache.spark.sql.functions.lit;

import io.github.quancurrent.spark.SketchQuery.Question;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;

/**
 * The SQL functions, for DataFrames. The session must have them, through {@link #register} or
 * {@link QuancurrentExtensions}.
 *
 * <p>Aggregates skip nulls and NaNs, and give null for a group with no other value. Wherever k is
 * asked for, it is a power of two from 2 to 32768.
 */
public final class QuancurrentFunctions {
  private QuancurrentFunctions() {}

  /** Adds the functions to one session. Calling it again does no harm. */
  public static void register(SparkSession session) {
    for (SqlFunction function : SqlFunction.ALL) {
      session
          .sessionState()
          .functionRegistry()
          .createOrReplaceTempFunction(function.name(), function::call, SqlFunction.SOURCE);
    }
  }

  /** The approximate quantile at a constant phi, or at an array of them, with k = 32768. */
  public static Column percentile(Column values, Column phi) {
    return call_function(PercentileAggregate.NAME, values, phi);
  }

  /** The approximate quantile at a constant phi, or at an array of them. */
  public static Column percentile(Column values, Column phi, int k) {
    return call_function(PercentileAggregate.NAME, values, phi, lit(k));
  }

  /** A sketch of the values with k = 1024, as KLL bytes. */
  public static Column sketchAgg(Column values) {
    return call_function(SketchAggregate.NAME, values);
  }

  /** A sketch of the values, as KLL bytes. */
  public static Column sketchAgg(Column values, int k) {
    return call_function(SketchAggregate.NAME, values, lit(k));
  }

  /** Merges KLL or classic sketches into KLL bytes, with the k of the first. */
  public static Column mergeAgg(Column sketches) {
    return call_function(MergeAggregate.NAME, sketches);
  }

  /** Merges KLL or classic sketches into KLL bytes. */
  public static Column mergeAgg(Column sketches, int k) {
    return call_function(MergeAggregate.NAME, sketches, lit(k));
  }

  /** A sketch's quantile at phi, or at an array of them. */
  public static Column sketchQuantile(Column sketch, Column phi) {
    return call_function(Question.QUANTILE.function, sketch, phi);
  }

  /** The fraction of a sketch's values that are at most a value, or each of an array. */
  public static Column sketchRank(Column sketch, Column value) {
    return call_function(Question.RANK.function, sketch, value);
  }

  /** The exact number of values in a sketch. */
  public static Column sketchCount(Column sketch) {
    return call_function(Question.COUNT.function, sketch);
  }

  /** The bound on a sketch's rank error at 99% confidence; 0 if it is exact. */
  public static Column sketchRankError(Column sketch) {
    return call_function(Question.RANK_ERROR.function, sketch);
  }
}
