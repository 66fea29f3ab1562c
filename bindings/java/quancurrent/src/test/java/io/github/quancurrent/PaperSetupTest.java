package io.github.quancurrent;

import static io.github.quancurrent.Fixtures.assertSummarises;
import static io.github.quancurrent.Fixtures.count;
import static io.github.quancurrent.Fixtures.rankError;
import static io.github.quancurrent.Fixtures.seeded;
import static io.github.quancurrent.Fixtures.sorted;
import static io.github.quancurrent.Fixtures.uniform;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The set-up of "Quancurrent: A Concurrent Quantiles Sketch": 10M values, k = 4096, b = 16. */
class PaperSetupTest {
  private static final int COUNT = 10_000_000;
  private static final int WRITERS = 4;
  private static double[] stream;
  private static double[] truth;

  @BeforeAll
  static void generate() {
    stream = uniform(COUNT);
    truth = sorted(stream);
  }

  @AfterAll
  static void release() {
    stream = null;
    truth = null;
  }

  private static Sketch newSketch() {
    return new Sketch(seeded(4096).localBuffer(16).gatherUnits(1));
  }

  private static DoubleStream share(int thread) {
    return Arrays.stream(stream, thread * (COUNT / WRITERS), (thread + 1) * (COUNT / WRITERS));
  }

  private static CompletableFuture<Void> startWriters(Sketch sketch) {
    return Threads.start(
        WRITERS,
        thread -> {
          try (Writer writer = sketch.writer()) {
            share(thread).forEach(writer::update);
          }
        });
  }

  private static void assertHasTheStream(Sketch sketch) {
    try (Snapshot snapshot = sketch.snapshot()) {
      assertSummarises(truth, snapshot);
    }
    assertEquals(0, sketch.holes());
    assertEquals(COUNT / 8192.0, sketch.batches(), 20);
  }

  @Test
  void updateOnlyThroughWriters() {
    try (Sketch sketch = newSketch()) {
      startWriters(sketch).join();
      assertHasTheStream(sketch);
    }
  }

  @Test
  void updateOnlyThroughTheSketch() {
    try (Sketch sketch = newSketch()) {
      Threads.run(WRITERS, thread -> share(thread).forEach(sketch::update));
      assertHasTheStream(sketch);
    }
  }

  @Test
  void queryOnly() {
    try (Sketch sketch = newSketch()) {
      sketch.updateMany(stream);
      sketch.flush();
      Threads.run(
          4,
          thread -> {
            try (Reader reader = sketch.reader(0);
                Snapshot view = reader.view()) {
              assertEquals(COUNT, view.count());
              double bound = view.rankError();
              long beyond =
                  Arrays.stream(stream, 0, 100_000)
                      .filter(phi -> rankError(truth, phi, reader.quantile(phi)) > bound)
                      .count();
              assertTrue(beyond <= 1000, beyond + " of 100,000 answers are beyond the 99% bound");
              assertTrue(reader.refreshes() <= 1);
            }
          });
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.05})
  void mixed(double staleness) {
    try (Sketch sketch = newSketch()) {
      var writing = startWriters(sketch);
      Threads.run(
          2,
          thread -> {
            try (Reader reader = sketch.reader(staleness)) {
              long seen = 0;
              while (!writing.isDone()) {
                long now = count(reader);
                assertTrue(seen <= now && now <= COUNT);
                seen = now;
                // A part of the stream has its own median: allow ten standard errors of the sample.
                if (seen > 0) {
                  assertTrue(
                      rankError(truth, 0.5, reader.quantile(0.5)) < 0.001 + 5 / Math.sqrt(seen));
                }
              }
              assertTrue(count(reader) * (1 + staleness) >= COUNT);
            }
          });
      writing.join();
      assertHasTheStream(sketch);
    }
  }
}
