package io.github.quancurrent.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.quancurrent.Config;
import io.github.quancurrent.Format;
import io.github.quancurrent.Sketch;
import io.github.quancurrent.Snapshot;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.TaskContext$;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import scala.Option;

/** The aggregates' buffer on its own, in a task that the test starts and ends. */
class GroupIT {
  private static final double[] ODD_VALUES = {
    -0.0, 0.0, Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.MIN_VALUE, 1
  };

  @BeforeEach
  void startTask() {
    TaskContext$.MODULE$.setTaskContext(TaskContext$.MODULE$.empty());
  }

  @AfterEach
  void endTask() {
    TaskContext.get().markTaskCompleted(Option.empty());
    TaskContext$.MODULE$.unset();
  }

  private static Group groupOf(int k, double[] values) {
    Group group = new Group(k);
    Arrays.stream(values).forEach(group::add);
    return group;
  }

  /** Each multiple of 1/100 and of 1/size, and the doubles around them. */
  private static double[] awkwardPhis(int size) {
    return IntStream.of(100, size)
        .boxed()
        .flatMapToDouble(n -> IntStream.rangeClosed(0, n).mapToDouble(i -> (double) i / n))
        .flatMap(p -> IntStream.rangeClosed(-12, 12).mapToDouble(ulps -> p + ulps * Math.ulp(p)))
        .filter(p -> p >= 0 && p <= 1)
        .toArray();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 64, 1024, 32768})
  void exactGroupsGiveTheLibrarysBytesAndAnswers(int k) {
    Random random = new Random(k);
    for (int size : new int[] {1, 2, 3, 7, 8, 9, 100, 127, 1000, 1024, 1025, 2047}) {
      if (size >= 2 * k) {
        break;
      }
      double[] values = random.doubles(size, -1, 1).toArray();
      System.arraycopy(ODD_VALUES, 0, values, 0, size % 2 * Math.min(size, ODD_VALUES.length));
      try (Sketch sketch = new Sketch(new Config().k(k))) {
        sketch.updateMany(values);
        try (Snapshot expected = sketch.snapshot()) {
          double[] phis = awkwardPhis((int) expected.count());
          Group merged = new Group(k);
          merged.addPartial(groupOf(k, values).toPartial());
          for (Group group : List.of(groupOf(k, values), merged)) {
            assertArrayEquals(expected.quantiles(phis), group.quantiles(phis), "size " + size);
            assertArrayEquals(expected.serialize(Format.CLASSIC), group.toPartial());
            assertArrayEquals(expected.serialize(Format.KLL), group.toKll());
          }
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"128, 300, 9000", "32768, 40, 140000"})
  void manyLargeGroupsStayInTheBudgetAndLoseNothing(int k, int count, int size) {
    List<Group> groups = Stream.generate(() -> new Group(k)).limit(count).toList();
    int mostOpen = 0;
    for (int i = 0; i < size; i++) {
      double value = i * 7919L % size;
      groups.forEach(group -> group.add(value));
      if (i % 1000 == 0) {
        Sketch[] open = TaskSketches.current().sketches();
        assertTrue(Arrays.stream(open).mapToLong(Sketch::memoryUsage).sum() <= 32 << 20);
        mostOpen = Math.max(mostOpen, open.length);
      }
    }
    assertTrue(mostOpen > 1 && mostOpen <= 128 && mostOpen < count, "open: " + mostOpen);
    for (Group group : groups) {
      try (Snapshot snapshot = Snapshot.deserialize(group.toPartial())) {
        assertEquals(size, snapshot.count());
        assertEquals(Bounds.rankError(k), snapshot.rankError(), 1e-9);
        assertEquals(0.3, snapshot.quantile(0.3) / size, Bounds.rankError(k));
      }
    }
    assertEquals(0, TaskSketches.current().sketches().length);
  }

  @Test
  void aGroupOutsideAnyTaskLosesNothing() {
    TaskContext task = TaskContext.get();
    TaskContext$.MODULE$.unset();
    byte[] bytes = groupOf(16, new Random(1).doubles(50_000).toArray()).toKll();
    TaskContext$.MODULE$.setTaskContext(task);
    try (Snapshot snapshot = Snapshot.deserialize(bytes)) {
      assertEquals(50_000, snapshot.count());
    }
  }

  @Test
  void aRetriedTaskRepeatsItsBytesButTwoGroupsFlipDifferentCoins() {
    double[] values = DoubleStream.iterate(0, x -> x + 1).limit(20_000).toArray();
    byte[] first = groupOf(16, values).toPartial();
    assertFalse(Arrays.equals(first, groupOf(16, values).toPartial()));
    endTask();
    startTask();
    assertArrayEquals(first, groupOf(16, values).toPartial());
  }
}
