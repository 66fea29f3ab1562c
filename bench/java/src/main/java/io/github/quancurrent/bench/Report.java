package io.github.quancurrent.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs every subject and writes the medians to the given CSV file. */
public final class Report {
  private Report() {}

  public static void main(String[] args) throws IOException, RunnerException {
    double[] sorted = UpdateBenchmark.stream();
    Arrays.sort(sorted);
    Path folder = Files.createTempDirectory("quancurrent-bench");
    List<String> rows = new ArrayList<>();
    rows.add("subject,threads,ns_per_value,rank_error,memory_bytes");
    for (Subject subject : Subject.values()) {
      String row = measure(subject, folder, sorted);
      System.out.println(row);
      rows.add(row);
    }
    Files.delete(folder);
    Files.write(Path.of(args[0]), rows);
  }

  private static String measure(Subject subject, Path folder, double[] sorted)
      throws IOException, RunnerException {
    RunResult result =
        new Runner(
                new OptionsBuilder()
                    .param("subject", subject.name())
                    .param("folder", folder.toString())
                    .verbosity(VerboseMode.SILENT)
                    .shouldFailOnError(true)
                    .build())
            .runSingle();
    Path file = folder.resolve(subject.name());
    List<double[]> runs = Files.readAllLines(file).stream().map(Report::parse).toList();
    Files.delete(file);
    return String.format(
        Locale.ROOT,
        "%s,%d,%.2f,%.6f,%.0f",
        subject.label,
        subject.threads,
        result.getPrimaryResult().getStatistics().getPercentile(50),
        median(runs.stream().mapToDouble(run -> worstRankError(run, sorted))),
        median(runs.stream().mapToDouble(run -> run[0])));
  }

  /** A run is its memory, and then its answer for each phi. */
  private static double[] parse(String run) {
    return Arrays.stream(run.split(" ")).mapToDouble(Double::parseDouble).toArray();
  }

  private static double worstRankError(double[] run, double[] sorted) {
    return IntStream.range(0, UpdateBenchmark.PHIS.length)
        .mapToDouble(
            i -> {
              double rank = (Arrays.binarySearch(sorted, run[i + 1]) + 1.0) / sorted.length;
              return Math.abs(rank - UpdateBenchmark.PHIS[i]);
            })
        .max()
        .orElseThrow();
  }

  private static double median(DoubleStream values) {
    double[] ordered = values.sorted().toArray();
    return ordered[ordered.length / 2];
  }
}
