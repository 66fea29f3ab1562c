/**
 * Quancurrent for Apache Spark: {@link io.github.quancurrent.spark.QuancurrentFunctions SQL and
 * DataFrame functions}, and {@link io.github.quancurrent.spark.ExecutorSketch a sketch that all of
 * an executor's tasks write}.
 */
package io.github.quancurrent.spark;
