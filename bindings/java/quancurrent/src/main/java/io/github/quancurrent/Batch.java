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

  static {
    try {
      SIZE = MethodHandles.lookup().findVarHandle(Batch.class, "size", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  /** The producer for good, or null where the producer is whoever holds the lock. */
  final Thread owner;

  private double[] values = NO_VALUES;
  private int size;

  /** How many of the values the native writer has. Written under the lock. */
  private volatile int pushed;

  Batch(Thread owner) {
    this.owner = owner;
  }

  /** Appends unless the array is full. For the producer. */
  boolean offer(double value) {
    double[] array = values;
    int index = size;
    if (index >= array.length) {
      return false;
    }
    array[index] = value;
    SIZE.setRelease(this, index + 1); // Pairs with the acquire in appended().
    return true;
  }

  /** Grows the array, or empties it if it has its full length. For the producer, under the lock. */
  void makeRoom(long writer, int capacity) {
    if (values.length < capacity) {
      int length = Math.min(capacity, Math.max(FIRST_LENGTH, 4 * values.length));
      values = Arrays.copyOf(values, length);
    } else {
      push(writer);
      SIZE.setRelease(this, 0);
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
    return (int) SIZE.getAcquire(this);
  }
}
