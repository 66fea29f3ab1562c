import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Times {@code qc_percentile} beside {@code percentile_approx} and Spark's KLL aggregate on a
 * Parquet table, and measures the rank error of the timed answers.
 *
 * <p>Arguments: the CSV file to write, then optionally the number of rows without groups, the
 * number with groups (0 leaves a workload out), and the number of timed rounds.
 */
public final class SparkBenchmark {
  /** The groups, from the first, whose answers are collected and checked. */
  private static final int CHECKED_GROUPS = 1000;

  private static final int ROWS = 100_000_000;
  private static final int GROUPS = 1_000_000;
  private static final int WARM_UP_ROWS = 2_000_000;

  /** A way to get quantiles of column x: an SQL expression with {@code %s} for the phis. */
  private record Method(String function, String setting, String sql) {}

  private static final Method OURS =
      new Method("qc_percentile", "k=32768 (default)", "qc_percentile(x, %s)");
  private static final Method APPROX =
      new Method("percentile_approx", "accuracy=10000 (default)", "percentile_approx(x, %s)");
  private static final Method KLL = kll("k=200 (default)", 200);

  private static final List<Method> UNGROUPED =
      List.of(
          OURS,
          APPROX,
          kll("k=65535", 65535),
          new Method("qc_percentile", "k=1024", "qc_percentile(x, %s, 1024)"),
          KLL);

  private record Workload(
      String name, int rows, List<Method> methods, double[] phis, boolean grouped) {
    /**
     * Each row is a group and its answers. No answer is null, but Spark cannot know that, and so
     * computes every group although few are returned.
     */
    String query(Method method, String table) {
      String array =
          Arrays.stream(phis)
              .mapToObj(phi -> phi + "D")
              .collect(Collectors.joining(", ", "array(", ")"));
      String call = method.sql().formatted(array);
      return grouped
          ? "SELECT g, %s AS q FROM %s GROUP BY g HAVING g < %d OR q[0] IS NULL"
              .formatted(call, table, CHECKED_GROUPS)
          : "SELECT 0, %s FROM %s".formatted(call, table);
    }
  }

  private record Run(double seconds, List<Row> answers) {}

  private final SparkSession spark = SparkSession.builder().getOrCreate();
  private final List<String> csv = new ArrayList<>();
  private final int rounds;

  private SparkBenchmark(int rounds) {
    this.rounds = rounds;
  }

  private static Method kll(String setting, int k) {
    return new Method(
        "kll_sketch_agg_double",
        setting,
        "kll_sketch_get_quantile_double(kll_sketch_agg_double(x, " + k + "), %s)");
  }

  public static void main(String[] args) throws IOException {
    SparkBenchmark benchmark = new SparkBenchmark(argument(args, 3, 3));
    double[] percentiles = IntStream.range(1, 100).mapToDouble(i -> i / 100.0).toArray();
    benchmark.generate("warm_up", WARM_UP_ROWS, GROUPS / 10);
    benchmark.report(
        "workload,rows,function,setting,rounds,median_s,min_s,max_s,"
            + "speed_vs_percentile_approx,max_rank_error,mean_rank_error");
    benchmark.measure(
        new Workload("ungrouped", argument(args, 1, ROWS), UNGROUPED, percentiles, false));
    benchmark.measure(
        new Workload(
            "million groups",
            argument(args, 2, ROWS),
            List.of(OURS, APPROX, KLL),
            new double[] {0.5, 0.9, 0.99},
            true));
    Files.write(Path.of(args[0]), benchmark.csv);
    benchmark.spark.stop();
  }

  private static int argument(String[] args, int index, int fallback) {
    return index < args.length ? Integer.parseInt(args[index]) : fallback;
  }

  /** Log-normal values in groups drawn at random. The files are kept for later runs. */
  private void generate(String table, long count, int groups) {
    String path = "lognormal-" + count + "-" + groups + ".parquet";
    if (!Files.exists(Path.of(path, "_SUCCESS"))) {
      spark
          .range(0, count, 1, 8)
          .selectExpr("int(rand(100) * " + groups + ") AS g", "exp(randn(200)) AS x")
          .write()
          .mode("overwrite")
          .parquet(path);
    }
    spark.read().parquet(path).createOrReplaceTempView(table);
  }

  /** Methods take turns within each round, so that a drift in the machine's speed is shared. */
  private void measure(Workload workload) {
    if (workload.rows() == 0) {
      return;
    }
    generate("data", workload.rows(), GROUPS);
    Map<Method, List<Run>> runs = new LinkedHashMap<>();
    for (Method method : workload.methods()) {
      spark.sql(workload.query(method, "warm_up")).collectAsList();
      runs.put(method, new ArrayList<>());
    }
    for (int round = 0; round < rounds; round++) {
      runs.forEach((method, done) -> done.add(time(workload.query(method, "data"))));
    }
    List<Row> answers =
        runs.values().stream()
            .flatMap(List::stream)
            .flatMap(run -> run.answers().stream())
            .toList();
    ExactRanks exact =
        new ExactRanks(
            spark.sql(
                workload.grouped()
                    ? "SELECT g, x FROM data WHERE g < " + CHECKED_GROUPS
                    : "SELECT 0, x FROM data"),
            answers);
    double baseline = median(runs.get(APPROX).stream().mapToDouble(Run::seconds));
    runs.forEach((method, done) -> summarise(workload, method, done, exact, baseline));
  }

  private Run time(String query) {
    long start = System.nanoTime();
    List<Row> answers = spark.sql(query).collectAsList();
    double seconds = (System.nanoTime() - start) / 1e9;
    System.err.printf("%7.2f s  %s%n", seconds, query.replaceAll("array\\(.*?\\)", "phis"));
    return new Run(seconds, answers);
  }

  /** The errors are the largest and the mean over all phis, checked groups and rounds. */
  private void summarise(
      Workload workload, Method method, List<Run> runs, ExactRanks exact, double baseline) {
    DoubleSummaryStatistics seconds = runs.stream().mapToDouble(Run::seconds).summaryStatistics();
    double median = median(runs.stream().mapToDouble(Run::seconds));
    DoubleSummaryStatistics errors =
        runs.stream()
            .flatMap(run -> run.answers().stream())
            .flatMapToDouble(answers -> exact.errors(answers, workload.phis()))
            .summaryStatistics();
    report(
        String.format(
            Locale.ROOT,
            "%s,%d,%s,%s,%d,%.2f,%.2f,%.2f,%.2f,%.2e,%.2e",
            workload.name(),
            workload.rows(),
            method.function(),
            method.setting(),
            runs.size(),
            median,
            seconds.getMin(),
            seconds.getMax(),
            baseline / median,
            errors.getMax(),
            errors.getAverage()));
  }

  private static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }

  private void report(String line) {
    System.out.println(line);
    csv.add(line);
  }
}
