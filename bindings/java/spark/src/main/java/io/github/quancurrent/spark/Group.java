package io.github.quancurrent.spark;

import io.github.quancurrent.Format;
import io.github.quancurrent.Sketch;
import io.github.quancurrent.Snapshot;
import java.util.Arrays;
import java.util.function.Function;

/**
 * What an aggregate has seen of one group.
 *
 * <p>Values wait in an array, and most groups never get further. A full array goes to a native
 * sketch in one call. That sketch is parked, as bytes on the heap, when the task holds too much
 * native memory and whenever Spark reads the group. Spark never says that it is done with a group,
 * but a read is the last thing that it does, except in a growing window.
 */
final class Group {
  static final int K_OF_FIRST_INPUT = 0;

  private static final double[] NO_VALUES = {};
  private static final byte[] NO_BYTES = {};
  private static final int FIRST_CAPACITY = 8;
  private static final int MIN_BATCH = 4096;
  private static final int SALT_VALUES = 64;

  private final Format format;
  private int k;
  private double[] waiting = NO_VALUES;
  private int size;

  // The values that no longer wait are in one of these two.
  private byte[] parked = NO_BYTES;
  private Sketch live;

  private TaskSketches owner;

  /** A group whose partial bytes are classic, which keeps k and the levels as they are. */
  Group(int k) {
    this(k, Format.CLASSIC);
  }

  Group(int k, Format format) {
    this.k = k;
    this.format = format;
  }

  /** A group that is only good for being merged into another. */
  static Group ofPartial(byte[] partial) {
    Group group = new Group(K_OF_FIRST_INPUT);
    group.parked = partial;
    return group;
  }

  void add(double value) {
    if (Double.isNaN(value)) {
      return;
    }
    if (size == waiting.length) {
      makeRoom();
    }
    waiting[size++] = value + 0.0; // Makes -0.0 into 0.0, as the library does.
  }

  /** Adds bytes from {@link #toPartial}. */
  void addPartial(byte[] partial) {
    if (partial.length > 0 && (k == K_OF_FIRST_INPUT || !SmallGroups.unpack(partial, this))) {
      addSketch(partial);
    }
  }

  /** Adds bytes from anywhere, which the library checks. */
  void addSketch(byte[] bytes) {
    try (Snapshot snapshot = Snapshot.deserialize(bytes)) {
      if (snapshot.isEmpty()) {
        return;
      }
      if (k == K_OF_FIRST_INPUT) {
        k = snapshot.k();
      }
      open(31 * snapshot.count() + Double.doubleToRawLongBits(snapshot.max()));
      live.merge(snapshot);
    }
    parkIfOverBudget();
  }

  boolean isEmpty() {
    return size == 0 && !hasSketch();
  }

  /** Apache's bytes, or none for an empty group. */
  byte[] toPartial() {
    if (size > 0 && isSmall()) {
      return SmallGroups.serialize(waiting, size, k);
    }
    push();
    if (live != null) {
      park();
    }
    return parked;
  }

  byte[] toKll() {
    return read(snapshot -> snapshot.serialize(Format.KLL));
  }

  double[] quantiles(double[] phis) {
    return isSmall()
        ? SmallGroups.quantiles(waiting, size, phis)
        : read(snapshot -> snapshot.quantiles(phis));
  }

  private boolean hasSketch() {
    return live != null || parked.length > 0;
  }

  private boolean isSmall() {
    return !hasSketch() && SmallGroups.isSmall(size, k);
  }

  private <T> T read(Function<Snapshot, T> query) {
    if (!isSmall()) {
      push();
      if (live != null) {
        return park(query);
      }
    }
    try (Snapshot snapshot = Snapshot.deserialize(toPartial())) {
      return query.apply(snapshot);
    }
  }

  /** A batch is at least 2k, so that parking after each one, which is O(k), stays affordable. */
  private void makeRoom() {
    if (size < Math.max(MIN_BATCH, 2 * k)) {
      waiting = Arrays.copyOf(waiting, Math.max(FIRST_CAPACITY, 2 * size));
    } else {
      push();
      parkIfOverBudget();
    }
  }

  private void push() {
    if (size > 0) {
      open(Arrays.hashCode(Arrays.copyOf(waiting, Math.min(size, SALT_VALUES))));
      live.updateMany(waiting, 0, size);
      size = 0;
    }
  }

  private void open(long salt) {
    if (live != null) {
      return;
    }
    owner = TaskSketches.current();
    live = owner.open(k, salt, this::park);
    if (parked.length > 0) {
      try (Snapshot earlier = Snapshot.deserialize(parked)) {
        live.merge(earlier);
      }
      parked = NO_BYTES;
    }
  }

  private void parkIfOverBudget() {
    if (!owner.canKeep(live)) {
      park();
    }
  }

  private void park() {
    park(snapshot -> null);
  }

  /** Turns the live sketch into bytes, and answers a query on the way. */
  private <T> T park(Function<Snapshot, T> query) {
    try (Snapshot snapshot = live.snapshot()) {
      parked = snapshot.serialize(format);
      owner.release(live);
      live = null;
      return query.apply(snapshot);
    }
  }
}
