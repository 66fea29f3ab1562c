package io.github.quancurrent;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

/**
 * Values on their way to a native writer.
 *
 * <p>One thread at a time, the producer, appends. It needs no lock for that, only a release store
 * of the size, so any thread that holds the {@link Feed}'s lock can push what has been appended so
 * far. Only the producer reuses or replaces the array, and it holds the lock to do so.
 */
final class Batch {
  private static final double[] NO_VALUES = {};
  private static final int FIRST_LENGTH = 16;
  private static final VarHandle SIZE;
  private static final VarHandle CLAIMED;

  static {
    try {
      SIZE = MethodHandles.lookup().findVarHandle(Batch.class, "size", long.class);
      CLAIMED = MethodHandles.lookup().findVarHandle(Batch.class, "claimed", long.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  /** The producer for good, or null where the producer is whoever has claimed the batch. */
  final Thread owner;

  private double[] values = NO_VALUES;

  // These two are written for each value, so they get a cache line that no other thread reads. They
  // are longs because the JVM keeps fields of one width in their order.
  private long before1, before2, before3, before4, before5, before6, before7;
  private long size;
  private long claimed;
  private long after1, after2, after3, after4, after5, after6, after7;

  /** How many of the values the native writer has. Written under the lock. */
  private volatile int pushed;

  Batch(Thread owner) {
    this.owner = owner;
  }

  /** Makes the caller the producer of a batch with no owner, unless it has one just now. */
  boolean tryClaim() {
    return CLAIMED.compareAndSet(this, 0L, 1L);
  }

  void unclaim() {
    CLAIMED.setRelease(this, 0L); // Pairs with the next tryClaim().
  }

  /** Appends unless the array is full. For the producer. */
  boolean offer(double value) {
    double[] array = values;
    int index = (int) size;
    if (index >= array.length) {
      return false;
    }
    array[index] = value;
    SIZE.setRelease(this, index + 1L); // Pairs with the acquire in appended().
    return true;
  }

  /** Grows the array, or empties it if it has its full length. For the producer, under the lock. */
  void makeRoom(long writer, int capacity) {
    if (values.length < capacity) {
      int length = Math.min(capacity, Math.max(FIRST_LENGTH, 4 * values.length));
      values = Arrays.copyOf(values, length);
    } else {
      push(writer);
      SIZE.setRelease(this, 0L);
      pushed = 0;
    }
  }

  /** Gives the native writer what it lacks; after a failure the rest is kept. Under the lock. */
  void push(long writer) {
    int end = appended();
    int start = pushed;
    while (start < end) {
      start += Native.writerUpdateSome(writer, values, start, end - start);
      pushed = start;
    }
  }

  /**
   * True only if every value appended before this call has been pushed. It needs no lock: if the
   * array is emptied between the two reads, those values were pushed first.
   */
  boolean isPushed() {
    return appended() <= pushed;
  }

  /** Under the lock. */
  long bytes() {
    return (long) Double.BYTES * values.length;
  }

  private int appended() {
    return (int) (long) SIZE.getAcquire(this);
  }
}
