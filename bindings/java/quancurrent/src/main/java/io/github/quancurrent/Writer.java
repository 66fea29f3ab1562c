package io.github.quancurrent;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.DoubleBuffer;

/**
 * The fastest way into a {@link Sketch}, for one thread at a time.
 *
 * <p>{@link #update} stores into a Java buffer, with no lock and no allocation per value, and
 * crosses into native code once a batch. Snapshots and drains include the buffered values at once.
 * Readers are sure to see them after {@link #flush} or {@link #close}.
 *
 * <p>A writer may move between threads. Threads that use it at the same time slow each other down
 * greatly, but lose nothing. The one exception is {@code close} on one thread while another is
 * still calling {@code update}: the values given at that instant may be dropped, and the next call
 * throws.
 */
public final class Writer implements AutoCloseable {
  private final Feed feed;
  private final Cleaner.Cleanable cleanable;

  Writer(Feed feed) {
    this.feed = feed;
    cleanable = Handle.CLEANER.register(this, feed::close);
  }

  /**
   * Adds a value. If this throws, the value was not taken and those before it are kept.
   *
   * @param value the value; NaN is skipped
   */
  public void update(double value) {
    feed.update(value);
    Reference.reachabilityFence(this);
  }

  /**
   * Adds all values of an array. If memory runs out or the count overflows part-way, a prefix has
   * been taken; {@link #updateMany(DoubleBuffer)} tells how long it is.
   *
   * @param values the values; NaNs are skipped
   */
  public void updateMany(double[] values) {
    updateMany(values, 0, values.length);
  }

  /**
   * Adds {@code length} values of an array, from {@code offset} on.
   *
   * @param values the values; NaNs are skipped
   * @param offset the index of the first value
   * @param length the number of values
   * @throws IndexOutOfBoundsException if the range is not inside the array
   */
  public void updateMany(double[] values, int offset, int length) {
    feed.updateMany(values, offset, length);
    Reference.reachabilityFence(this);
  }

  /**
   * Adds the remaining values of a buffer. Its position moves past the values that were taken: to
   * the limit, unless this throws.
   *
   * @param values a direct or heap buffer, of any byte order and alignment, read-only or not; NaNs
   *     are skipped
   */
  public void updateMany(DoubleBuffer values) {
    feed.updateMany(values);
    Reference.reachabilityFence(this);
  }

  /**
   * Adds {@code weight} copies of a value.
   *
   * @param value the value; NaN is skipped
   * @param weight 0 or more
   * @throws ArithmeticException if the count would pass {@link Long#MAX_VALUE}
   */
  public void updateWeighted(double value, long weight) {
    feed.updateWeighted(value, weight);
    Reference.reachabilityFence(this);
  }

  /**
   * Makes this writer's values visible to readers. It briefly holds up the other writers, so do not
   * call it for each batch.
   */
  public void flush() {
    feed.flush();
    Reference.reachabilityFence(this);
  }

  /**
   * Returns the NUMA node whose gather units this writer fills.
   *
   * @return one of {@link Numa#nodes}
   */
  public int node() {
    try {
      return feed.node();
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Flushes and releases the writer. It is released even if the flush throws. */
  @Override
  public void close() {
    cleanable.clean();
  }
}
