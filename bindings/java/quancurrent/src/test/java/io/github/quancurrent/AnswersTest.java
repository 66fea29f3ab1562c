package io.github.quancurrent;

import static io.github.quancurrent.Fixtures.assertFails;
import static io.github.quancurrent.Fixtures.data;
import static io.github.quancurrent.Fixtures.range;
import static io.github.quancurrent.Fixtures.seeded;
import static io.github.quancurrent.Fixtures.snapshotOf;
import static io.github.quancurrent.Fixtures.snapshotWithK;
import static io.github.quancurrent.Fixtures.sorted;
import static io.github.quancurrent.Fixtures.uniform;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

class AnswersTest {
  private static final double INF = Double.POSITIVE_INFINITY;

  @Test
  void emptySnapshotHasNoAnswers() {
    try (Snapshot empty = snapshotOf()) {
      assertTrue(empty.isEmpty());
      assertEquals(List.of(), empty.items());
      List<Executable> questions =
          List.of(
              empty::min,
              empty::max,
              () -> empty.quantile(0.5),
              () -> empty.quantiles(0.5),
              () -> empty.rank(1),
              () -> empty.cdf(1),
              () -> empty.pmf(1));
      questions.forEach(question -> assertFails(NoSuchElementException.class, "empty", question));
    }
  }

  @Test
  void nanIsSkipped() {
    try (Sketch sketch = new Sketch()) {
      DoubleStream.of(1, Double.NaN, 2, 3).forEach(sketch::update);
      sketch.updateWeighted(Double.NaN, 5);
      try (Snapshot snapshot = sketch.snapshot()) {
        assertEquals(3, snapshot.count());
        assertEquals(2, snapshot.quantile(0.5));
      }
    }
  }

  @Test
  void infinitiesAreOrdinaryValues() {
    try (Snapshot snapshot = snapshotOf(INF, 0, -INF)) {
      assertEquals(-INF, snapshot.min());
      assertEquals(INF, snapshot.max());
      assertArrayEquals(new double[] {-INF, 0, INF}, snapshot.quantiles(0, 0.5, 1));
    }
  }

  @Test
  void extremesAreExactWhenEstimating() {
    double[] descending = DoubleStream.of(range(1, 50_000)).map(x -> 50_001 - x).toArray();
    try (Snapshot snapshot = snapshotWithK(16, descending)) {
      for (Mode mode : Mode.values()) {
        assertArrayEquals(new double[] {1, 50_000}, snapshot.quantiles(new double[] {0, 1}, mode));
      }
    }
  }

  @Test
  void roundingOfPhiDoesNotMoveTheAnswer() {
    try (Snapshot snapshot = snapshotOf(range(1, 100))) {
      assertEquals(7, snapshot.quantile(0.07));
      assertEquals(8, snapshot.quantile(0.07, Mode.EXCLUSIVE));
      assertArrayEquals(new double[] {8}, snapshot.quantiles(new double[] {0.07}, Mode.EXCLUSIVE));
      assertEquals(0, snapshot.rankError());
    }
  }

  @Test
  void outlierIsNeverInterpolated() {
    double[] values = range(1, 20);
    values[19] = 1_000_000;
    try (Snapshot snapshot = snapshotOf(values)) {
      assertEquals(18, snapshot.quantile(0.9));
      double[] answers =
          snapshot.quantiles(DoubleStream.of(range(0, 1000)).map(i -> i / 1000).toArray());
      assertArrayEquals(sorted(answers), answers);
    }
  }

  @Test
  void zerosOfBothSignsAreEqual() {
    try (Snapshot snapshot = snapshotOf(-0.0, 0.0)) {
      assertEquals(1, snapshot.rank(-0.0));
      assertEquals(1, snapshot.rank(0.0));
      assertEquals(0, snapshot.rank(0.0, Mode.EXCLUSIVE));
    }
  }

  @Test
  void tiesFallIntoOneInterval() {
    double[] splits = {41, 42, 43};
    try (Snapshot snapshot = snapshotOf(42, 42, 42)) {
      assertArrayEquals(new double[] {0, 1, 0, 0}, snapshot.pmf(splits));
      assertArrayEquals(new double[] {0, 0, 1, 0}, snapshot.pmf(splits, Mode.EXCLUSIVE));
      assertArrayEquals(new double[] {0, 1, 1, 1}, snapshot.cdf(splits));
      assertArrayEquals(new double[] {0, 0, 1, 1}, snapshot.cdf(splits, Mode.EXCLUSIVE));
      assertArrayEquals(new double[] {1}, snapshot.cdf());
      assertArrayEquals(new double[0], snapshot.quantiles());
    }
  }

  @Test
  void weightsCount() {
    try (Sketch sketch = new Sketch();
        Writer writer = sketch.writer()) {
      writer.updateWeighted(1, 99);
      sketch.updateWeighted(100, 1);
      writer.updateWeighted(1000, 0);
      try (Snapshot snapshot = sketch.snapshot()) {
        assertEquals(100, snapshot.count());
        assertEquals(1, snapshot.quantile(0.5));
        assertEquals(100, snapshot.max());
      }
    }
  }

  @Test
  void itemsAscendAndTheirWeightsAddUp() {
    try (Snapshot snapshot = snapshotWithK(64, uniform(10_000))) {
      List<Snapshot.Item> items = snapshot.items();
      double[] values = items.stream().mapToDouble(Snapshot.Item::value).toArray();
      assertEquals(snapshot.retained(), items.size());
      assertArrayEquals(sorted(values), values);
      assertEquals(10_000, items.stream().mapToLong(Snapshot.Item::weight).sum());
    }
  }

  @Test
  void flightDelaysInADirectBuffer() throws IOException {
    byte[] file = data("flight_delays.f64");
    ByteBuffer direct = ByteBuffer.allocateDirect(file.length).put(file).flip();
    DoubleBuffer delays = direct.order(ByteOrder.LITTLE_ENDIAN).asDoubleBuffer();
    try (Sketch sketch = new Sketch(seeded(4096))) {
      sketch.updateMany(delays);
      try (Snapshot snapshot = sketch.snapshot()) {
        assertEquals(327_346, snapshot.count());
        assertArrayEquals(new double[] {-86, 1272}, snapshot.quantiles(0, 1));
        assertArrayEquals(
            new double[] {-17, -5, 14, 52}, snapshot.quantiles(0.25, 0.5, 0.75, 0.9), 1);
      }
    }
  }
}
