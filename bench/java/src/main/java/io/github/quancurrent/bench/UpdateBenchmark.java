package io.github.quancurrent.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The wall time that a fresh sketch takes for 10M uniform values, shared among its threads. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3)
@Measurement(iterations = 5)
@Fork(value = 1, jvmArgsAppend = "--enable-native-access=ALL-UNNAMED")
public class UpdateBenchmark {
  static final int COUNT = 10_000_000;
  static final double[] PHIS = IntStream.range(1, 1000).mapToDouble(i -> i / 1000.0).toArray();

  @Param public Subject subject;

  /** Where each run leaves its memory and its answers, since JMH carries back only the time. */
  @Param(".")
  public String folder;

  private final double[] stream = stream();
  private Contender contender;

  static double[] stream() {
    return new SplittableRandom(1).doubles(COUNT).toArray();
  }

  @Setup(Level.Iteration)
  public void create() {
    contender = subject.factory.get();
  }

  @Benchmark
  @OperationsPerInvocation(COUNT)
  public void update() {
    int share = COUNT / subject.threads;
    CompletableFuture<?>[] others = new CompletableFuture<?>[subject.threads - 1];
    for (int i = 0; i < others.length; i++) {
      int from = (i + 1) * share;
      others[i] =
          CompletableFuture.runAsync(
              () -> contender.feed(stream, from, from + share), task -> new Thread(task).start());
    }
    contender.feed(stream, 0, share);
    CompletableFuture.allOf(others).join();
  }

  @TearDown(Level.Iteration)
  public void record() throws IOException {
    long memory = contender.memoryBytes();
    String line =
        Arrays.stream(contender.quantiles(PHIS))
            .mapToObj(Double::toString)
            .collect(Collectors.joining(" ", memory + " ", "\n"));
    contender.release();
    Files.writeString(
        Path.of(folder, subject.name()),
        line,
        StandardOpenOption.CREATE,
        StandardOpenOption.APPEND);
  }
}
