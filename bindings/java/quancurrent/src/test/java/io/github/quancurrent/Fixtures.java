package io.github.quancurrent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.function.Executable;

/** Streams, snapshots of them, and assertions against exact sorting. */
final class Fixtures {
  private Fixtures() {}

  /** The whole numbers from first to last. */
  static double[] range(int first, int last) {
    return IntStream.rangeClosed(first, last).asDoubleStream().toArray();
  }

  static double[] uniform(int count) {
    return new SplittableRandom(1).doubles(count).toArray();
  }

  static double[] sorted(double[] values) {
    double[] copy = values.clone();
    Arrays.sort(copy);
    return copy;
  }

  static Config seeded(int k) {
    return new Config().k(k).seed(7);
  }

  static Snapshot snapshotOf(double... values) {
    return snapshotWithK(1024, values);
  }

  static Snapshot snapshotWithK(int k, double[] values) {
    try (Sketch sketch = new Sketch(seeded(k))) {
      sketch.updateMany(values);
      return sketch.snapshot();
    }
  }

  static long count(Sketch sketch) {
    try (Snapshot snapshot = sketch.snapshot()) {
      return snapshot.count();
    }
  }

  static long count(Reader reader) {
    try (Snapshot view = reader.view()) {
      return view.count();
    }
  }

  static byte[] bytes(Sketch sketch) {
    try (Snapshot snapshot = sketch.snapshot()) {
      return snapshot.serialize(Format.CLASSIC);
    }
  }

  /** All values of a snapshot that is still exact, ascending. */
  static double[] contents(Snapshot snapshot) {
    return snapshot.items().stream()
        .flatMapToDouble(item -> DoubleStream.generate(item::value).limit(item.weight()))
        .toArray();
  }

  /** Reads a file of the test data, or skips the test. */
  static byte[] data(String name) throws IOException {
    String folder = System.getenv("QC_TEST_DATA");
    assumeTrue(folder != null && !folder.isEmpty(), "skipped: QC_TEST_DATA is not set");
    return Files.readAllBytes(Path.of(folder, name));
  }

  /** The distance from phi to the true rank of an answer, in a sorted stream with no ties. */
  static double rankError(double[] sorted, double phi, double answer) {
    int index = Arrays.binarySearch(sorted, answer);
    assertTrue(index >= 0, () -> answer + " was not in the stream");
    return Math.abs((index + 1.0) / sorted.length - phi);
  }

  /**
   * The bound holds for 99% of queries, and threads interleave differently in each run. So the mean
   * error must be well within it, and the worst may pass it, but not twice over.
   */
  static void assertSummarises(double[] sorted, Snapshot snapshot) {
    assertEquals(sorted.length, snapshot.count());
    assertEquals(sorted[0], snapshot.min());
    assertEquals(sorted[sorted.length - 1], snapshot.max());
    var errors =
        IntStream.range(1, 100)
            .mapToDouble(i -> rankError(sorted, i / 100.0, snapshot.quantile(i / 100.0)))
            .summaryStatistics();
    double bound = 1.576 / Math.pow(snapshot.k(), 0.9726);
    assertEquals(bound, snapshot.rankError(), bound / 100);
    assertTrue(errors.getAverage() <= 0.75 * bound, () -> errors + " against " + bound);
    assertTrue(errors.getMax() <= 2 * bound, () -> errors + " against " + bound);
  }

  static void assertFails(Class<? extends Throwable> type, String words, Executable call) {
    String message = assertThrows(type, call).getMessage();
    assertTrue(message.contains(words), message);
  }

  static void assertRefused(String words, Executable call) {
    assertFails(IllegalArgumentException.class, words, call);
  }
}
