package io.github.quancurrent;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.DoubleBuffer;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;

/**
 * A quantiles sketch of doubles. Every method may be called from any number of threads at once,
 * virtual ones too.
 *
 * <pre>{@code
 * try (Sketch sketch = new Sketch()) {
 *   sketch.update(12.5);
 *   try (Snapshot snapshot = sketch.snapshot()) {
 *     double p99 = snapshot.quantile(0.99);
 *   }
 * }
 * }</pre>
 *
 * <p>Write with {@link #update}, or faster with a {@link #writer} for each thread. Both collect
 * values in Java buffers first. A {@link #snapshot} or {@link #drain} empties those buffers, and so
 * includes every update that returned before it. A {@link #reader} never disturbs the writers, and
 * may lack up to {@link #relaxation} values that were not flushed.
 */
public final class Sketch implements AutoCloseable {
  private final Feeds feeds = new Feeds();
  private final Handle handle;
  private final Stripes stripes;
  private final Cleaner.Cleanable cleanable;

  /** Makes an empty sketch with the default settings. */
  public Sketch() {
    this(new Config());
  }

  /**
   * Makes an empty sketch.
   *
   * @param config the settings
   * @throws IllegalArgumentException if a setting is out of range
   */
  public Sketch(Config config) {
    handle = Handle.shared("sketch", config.newSketch(), Native::sketchFree);
    stripes = new Stripes(handle, feeds);
    cleanable = Handle.CLEANER.register(this, closer(stripes, handle));
  }

  /** Static, so that the action cannot keep the sketch reachable. */
  private static Runnable closer(Stripes stripes, Handle handle) {
    return () -> {
      try {
        stripes.close();
      } finally {
        handle.close();
      }
    };
  }

  /**
   * Adds a value, from any thread and with no registration.
   *
   * @param value the value; NaN is skipped
   */
  public void update(double value) {
    stripes.update(value);
    Reference.reachabilityFence(this);
  }

  /**
   * Adds all values of an array.
   *
   * @param values the values; NaNs are skipped
   * @see Writer#updateMany(double[])
   */
  public void updateMany(double[] values) {
    updateMany(values, 0, values.length);
  }

  /**
   * Adds a range of an array.
   *
   * @param values the values; NaNs are skipped
   * @param offset the index of the first value
   * @param length the number of values
   * @throws IndexOutOfBoundsException if the range is not inside the array
   */
  public void updateMany(double[] values, int offset, int length) {
    onStripe(stripe -> stripe.updateMany(values, offset, length));
  }

  /**
   * Adds the remaining values of a buffer, and moves its position past those that were taken.
   *
   * @param values a buffer of any kind; NaNs are skipped
   * @see Writer#updateMany(DoubleBuffer)
   */
  public void updateMany(DoubleBuffer values) {
    onStripe(stripe -> stripe.updateMany(values));
  }

  /**
   * Adds a value as if it came {@code weight} times.
   *
   * @param value the value; NaN is skipped
   * @param weight 0 or more
   * @throws ArithmeticException if the count would pass {@link Long#MAX_VALUE}
   */
  public void updateWeighted(double value, long weight) {
    onStripe(stripe -> stripe.updateWeighted(value, weight));
  }

  private void onStripe(Consumer<Feed> action) {
    stripes.run(action);
    Reference.reachabilityFence(this);
  }

  /**
   * Makes every value given so far, to this sketch or to any of its writers, visible to readers. It
   * briefly holds up the writers, and snapshots do not need it.
   */
  public void flush() {
    handle.run(this, sketch -> feeds.list().forEach(Feed::flushIfOpen));
  }

  /**
   * Registers a writer on the NUMA node where the calling thread runs.
   *
   * @return a writer, to be closed
   */
  public Writer writer() {
    return writerOn(Native.NODE_AUTO);
  }

  /**
   * Registers a writer on a given NUMA node. The thread's affinity does not change.
   *
   * @param node one of {@link Numa#nodes}, or -1 for the node where the calling thread runs
   * @return a writer, to be closed
   * @throws IllegalArgumentException if there is no such node
   */
  public Writer writerOn(int node) {
    return new Writer(handle.get(this, sketch -> feeds.open(sketch, node, Thread.currentThread())));
  }

  /**
   * Registers a reader, which reuses its view until the count has grown by a given fraction.
   *
   * @param staleness that fraction, such as 0.05; with 0 the view is always current
   * @return a reader, to be closed
   * @throws IllegalArgumentException if staleness is negative or NaN
   */
  public Reader reader(double staleness) {
    return new Reader(handle.getLong(this, sketch -> Native.readerRegister(sketch, staleness)));
  }

  /**
   * Summarises every update that returned before this call, flushed or not.
   *
   * @return a snapshot, to be closed
   */
  public Snapshot snapshot() {
    return summarise(Native::sketchSnapshot);
  }

  /**
   * Takes a snapshot and empties the sketch in one atomic step. While writers run, every value
   * lands in exactly one drain.
   *
   * @return a snapshot, to be closed
   */
  public Snapshot drain() {
    return summarise(Native::sketchDrain);
  }

  private Snapshot summarise(LongUnaryOperator call) {
    feeds.push();
    return new Snapshot(handle.getLong(this, call));
  }

  /**
   * Adds all that a snapshot summarises. Writers and readers may run meanwhile.
   *
   * @param snapshot a snapshot of any k, which stays open
   * @throws ArithmeticException if the count would pass {@link Long#MAX_VALUE}
   */
  public void merge(Snapshot snapshot) {
    // Earlier values go first, or the result would depend on whether a snapshot had pushed them.
    feeds.push();
    handle.run(
        this, sketch -> snapshot.handle.run(snapshot, other -> Native.sketchMerge(sketch, other)));
  }

  /**
   * Returns the most values that a current reader can lack. It counts the Java buffers, and changes
   * as writers come and go.
   *
   * @return a number of values
   */
  public long relaxation() {
    long buffered = feeds.list().stream().mapToLong(feed -> feed.capacity).sum();
    return handle.getLong(this, Native::sketchRelaxation) + buffered;
  }

  /**
   * Returns the accuracy parameter.
   *
   * @return k
   */
  public int k() {
    return (int) handle.getLong(this, Native::sketchK);
  }

  /**
   * Returns the size of each writer's native buffer.
   *
   * @return b, in values
   */
  public int localBuffer() {
    return (int) handle.getLong(this, Native::sketchLocalBuffer);
  }

  /**
   * Returns the number of gather units.
   *
   * @return the number for each NUMA node
   */
  public int gatherUnits() {
    return (int) handle.getLong(this, Native::sketchGatherUnits);
  }

  /**
   * Returns the memory in use, native and in the Java buffers.
   *
   * @return a number of bytes
   */
  public long memoryUsage() {
    long buffers = feeds.list().stream().mapToLong(Feed::bytes).sum();
    return handle.getLong(this, Native::sketchMemoryUsage) + buffers;
  }

  /**
   * Returns how many batches of 2k values have been gathered.
   *
   * @return the number so far
   */
  public long batches() {
    return handle.getLong(this, Native::sketchBatches);
  }

  /**
   * Returns how many slots were gathered before their value was written.
   *
   * @return the number so far; 0 without {@link Config#allowHoles}
   */
  public long holes() {
    return handle.getLong(this, Native::sketchHoles);
  }

  /**
   * Flushes what {@link #update} has buffered and releases the sketch. Its writers, readers and
   * snapshots stay usable until they are closed themselves.
   */
  @Override
  public void close() {
    cleanable.clean();
  }
}
