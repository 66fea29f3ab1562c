package io.github.quancurrent;

import java.lang.ref.Cleaner;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * An immutable summary of a stream, which any number of threads may query at once.
 *
 * <p>Below 2k values every answer is exact. On an empty snapshot, min, max, quantiles, ranks, cdf
 * and pmf throw {@link java.util.NoSuchElementException}. A NaN argument, or a phi outside [0, 1],
 * gives {@link IllegalArgumentException}.
 */
public final class Snapshot implements AutoCloseable {
  /**
   * A value that a snapshot retains.
   *
   * @param value a value of the stream
   * @param weight how many values of the stream it stands for
   */
  public record Item(double value, long weight) {}

  final Handle handle;
  private final Cleaner.Cleanable cleanable;

  Snapshot(long pointer) {
    handle = Handle.shared("snapshot", pointer, Native::snapshotFree);
    cleanable = Handle.CLEANER.register(this, handle::close);
  }

  /**
   * Reads either {@link Format}, and tells them apart by itself. The bytes do not record their item
   * type, so a sketch of 64-bit integers cannot be told from one of doubles.
   *
   * @param bytes a serialised sketch
   * @return a snapshot, to be closed
   * @throws IllegalArgumentException if the bytes are truncated, inconsistent or of another format
   */
  public static Snapshot deserialize(byte[] bytes) {
    Objects.requireNonNull(bytes, "bytes");
    NativeLoader.load();
    return new Snapshot(Native.snapshotDeserialize(bytes));
  }

  /**
   * Reads the remaining bytes of a buffer as {@link #deserialize(byte[])} does.
   *
   * @param bytes a direct or heap buffer; its position does not move
   * @return a snapshot, to be closed
   */
  public static Snapshot deserialize(ByteBuffer bytes) {
    byte[] copy = new byte[bytes.remaining()];
    bytes.get(bytes.position(), copy);
    return deserialize(copy);
  }

  /**
   * Writes bytes that Apache DataSketches reads too.
   *
   * @param format the format
   * @return a new array
   */
  public byte[] serialize(Format format) {
    return handle.get(this, snapshot -> Native.snapshotSerialize(snapshot, format.code));
  }

  /**
   * Returns the number of values summarised.
   *
   * @return the exact count
   */
  public long count() {
    return handle.getLong(this, Native::snapshotCount);
  }

  /**
   * Tells whether there are no values.
   *
   * @return whether the count is 0
   */
  public boolean isEmpty() {
    return count() == 0;
  }

  /**
   * Returns the accuracy parameter.
   *
   * @return k
   */
  public int k() {
    return (int) handle.getLong(this, Native::snapshotK);
  }

  /**
   * Returns the smallest value.
   *
   * @return the exact minimum
   */
  public double min() {
    return handle.getDouble(this, Native::snapshotMin);
  }

  /**
   * Returns the largest value.
   *
   * @return the exact maximum
   */
  public double max() {
    return handle.getDouble(this, Native::snapshotMax);
  }

  /**
   * Returns the bound on the rank error of one query, at 99% confidence.
   *
   * @return a fraction of the count; 0 if the answers are exact
   */
  public double rankError() {
    return handle.getDouble(this, Native::snapshotRankError);
  }

  /**
   * Returns an inclusive quantile.
   *
   * @param phi from 0 (the minimum) to 1 (the maximum)
   * @return a value of the stream, never an interpolation
   */
  public double quantile(double phi) {
    return quantile(phi, Mode.INCLUSIVE);
  }

  /**
   * Returns a quantile.
   *
   * @param phi from 0 (the minimum) to 1 (the maximum)
   * @param mode the definition of rank
   * @return a value of the stream, never an interpolation
   */
  public double quantile(double phi, Mode mode) {
    return handle.getDouble(this, snapshot -> Native.snapshotQuantile(snapshot, phi, mode.code));
  }

  /**
   * Returns several inclusive quantiles.
   *
   * @param phis each from 0 to 1, in any order
   * @return a quantile for each phi
   */
  public double[] quantiles(double... phis) {
    return quantiles(phis, Mode.INCLUSIVE);
  }

  /**
   * Returns several quantiles.
   *
   * @param phis each from 0 to 1, in any order
   * @param mode the definition of rank
   * @return a quantile for each phi
   */
  public double[] quantiles(double[] phis, Mode mode) {
    Objects.requireNonNull(phis, "phis");
    return handle.get(this, snapshot -> Native.snapshotQuantiles(snapshot, phis, mode.code));
  }

  /**
   * Returns the fraction of values that are at most a given one.
   *
   * @param value any value but NaN
   * @return from 0 to 1
   */
  public double rank(double value) {
    return rank(value, Mode.INCLUSIVE);
  }

  /**
   * Returns the rank of a value.
   *
   * @param value any value but NaN
   * @param mode whether equal values count
   * @return from 0 to 1
   */
  public double rank(double value, Mode mode) {
    return handle.getDouble(this, snapshot -> Native.snapshotRank(snapshot, value, mode.code));
  }

  /**
   * Returns the inclusive cumulative distribution.
   *
   * @param splits strictly increasing values
   * @return the rank of each split, and then 1
   */
  public double[] cdf(double... splits) {
    return cdf(splits, Mode.INCLUSIVE);
  }

  /**
   * Returns the cumulative distribution.
   *
   * @param splits strictly increasing values
   * @param mode whether values equal to a split count towards its rank
   * @return the rank of each split, and then 1
   */
  public double[] cdf(double[] splits, Mode mode) {
    Objects.requireNonNull(splits, "splits");
    return handle.get(this, snapshot -> Native.snapshotCdf(snapshot, splits, mode.code));
  }

  /**
   * Returns a histogram whose intervals include their upper ends.
   *
   * @param splits strictly increasing values
   * @return the fraction of values in each of the {@code splits.length + 1} intervals
   */
  public double[] pmf(double... splits) {
    return pmf(splits, Mode.INCLUSIVE);
  }

  /**
   * Returns a histogram.
   *
   * @param splits strictly increasing values
   * @param mode whether an interval includes its upper end, or else its lower end
   * @return the fraction of values in each of the {@code splits.length + 1} intervals
   */
  public double[] pmf(double[] splits, Mode mode) {
    Objects.requireNonNull(splits, "splits");
    return handle.get(this, snapshot -> Native.snapshotPmf(snapshot, splits, mode.code));
  }

  /**
   * Returns how many values are retained.
   *
   * @return the size of {@link #items}
   */
  public int retained() {
    return Math.toIntExact(handle.getLong(this, Native::snapshotRetained));
  }

  /**
   * Returns the retained values, whose weights add up to the count.
   *
   * @return an unmodifiable list, ascending by value
   */
  public List<Item> items() {
    double[] values = new double[retained()];
    long[] weights = new long[values.length];
    handle.run(this, snapshot -> Native.snapshotItems(snapshot, values, weights));
    return IntStream.range(0, values.length)
        .mapToObj(i -> new Item(values[i], weights[i]))
        .toList();
  }

  /**
   * Summarises both streams, with the accuracy of the coarser input that estimates.
   *
   * @param other a snapshot of any k
   * @return a new snapshot, to be closed; both inputs stay open
   * @throws ArithmeticException if the count would pass {@link Long#MAX_VALUE}
   */
  public Snapshot merge(Snapshot other) {
    return new Snapshot(
        handle.getLong(
            this, left -> other.handle.getLong(other, right -> Native.snapshotMerge(left, right))));
  }

  /**
   * Returns the same summary with a lifetime of its own. This copies no values.
   *
   * @return a new snapshot, to be closed
   */
  public Snapshot copy() {
    return new Snapshot(handle.getLong(this, Native::snapshotClone));
  }

  /** Releases the snapshot, once the calls in progress on other threads have returned. */
  @Override
  public void close() {
    cleanable.clean();
  }
}
