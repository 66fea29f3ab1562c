package io.github.quancurrent;

import java.nio.DoubleBuffer;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongConsumer;

/**
 * A native writer behind a Java buffer, so that JNI is crossed once a batch. The lock guards every
 * use of the native writer, which lets a snapshot or a cleaner on any thread empty the buffer.
 *
 * <p>Appends take no lock. A stripe of {@link Sketch#update} has one batch, which its callers claim
 * in turn. A {@link Writer} saves even that, with a batch that only the calling thread ever appends
 * to. When another thread calls, it gets a batch of its own. The former batch is kept while its
 * thread lives, since that thread may be in the middle of an append. So threads that share a writer
 * slow each other down, but lose nothing.
 */
final class Feed {
  /** Always full and owned by no thread, which sends every append to the check for closing. */
  private static final Batch CLOSED = new Batch(null);

  private static final int MIN_CAPACITY = 64;
  private static final int MAX_CAPACITY = 1024;
  private static final int FIRST_SWEEP = 16;

  /** Not a monitor, which would pin a waiting virtual thread to its carrier. */
  private final ReentrantLock lock = new ReentrantLock();

  /** The most values that wait on the Java side. */
  final int capacity;

  private final Feeds feeds;
  private final String noun;
  private final long writer;
  private volatile Batch current;

  /** The batch of each thread that has appended; null until there are two. */
  private volatile Map<Thread, Batch> batches;

  private int sweepAt = FIRST_SWEEP;
  private double[] scratch;

  /** The owner is the first thread of a {@link Writer}, or null for a stripe. */
  Feed(Feeds feeds, long sketch, int node, Thread owner) {
    this.feeds = feeds;
    noun = owner == null ? "sketch" : "writer";
    current = new Batch(owner);
    long b = Native.sketchLocalBuffer(sketch);
    capacity = (int) Math.max(MIN_CAPACITY, Math.min(MAX_CAPACITY, b));
    writer = Native.writerRegister(sketch, node);
  }

  /** Appends for a {@link Writer}. */
  void update(double value) {
    Batch batch = current;
    if (batch.owner != Thread.currentThread() || !batch.offer(value)) {
      updateSlowly(value);
    }
  }

  /** Reserves a stripe for the caller. It must not be closed before {@link #unclaim}. */
  boolean tryClaim() {
    return current.tryClaim();
  }

  void unclaim() {
    current.unclaim();
  }

  /** Appends to a stripe that the caller has claimed. */
  void updateClaimed(double value) {
    if (!current.offer(value)) {
      updateSlowly(value);
    }
  }

  private void updateSlowly(double value) {
    lock.lock();
    try {
      checkOpen();
      if (current.owner != null && current.owner != Thread.currentThread()) {
        switchToThisThread();
      }
      while (!current.offer(value)) {
        current.makeRoom(writer, capacity);
      }
    } finally {
      lock.unlock();
    }
  }

  private void switchToThisThread() {
    Batch former = current;
    if (batches == null) {
      batches = new IdentityHashMap<>(Map.of(former.owner, former));
    } else if (batches.size() >= sweepAt) {
      // In this order: only a thread that has ended is sure to append no more.
      batches.values().removeIf(batch -> !batch.owner.isAlive() && batch.isPushed());
      sweepAt = Math.max(FIRST_SWEEP, 2 * batches.size());
    }
    current = batches.computeIfAbsent(Thread.currentThread(), Batch::new);
    former.push(writer);
  }

  void updateMany(double[] values, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, values.length);
    afterBuffered(
        pointer -> {
          int taken = 0;
          while (taken < length) {
            taken += Native.writerUpdateSome(pointer, values, offset + taken, length - taken);
          }
        });
  }

  /**
   * Copies through an array even from a direct buffer. That costs little beside the update, and the
   * JVM then deals with byte order, alignment, and memory that was unmapped or freed.
   */
  void updateMany(DoubleBuffer values) {
    afterBuffered(
        pointer -> {
          while (values.hasRemaining()) {
            int start = values.position();
            int length = Math.min(values.remaining(), MAX_CAPACITY);
            if (scratch == null || scratch.length < length) {
              scratch = new double[length];
            }
            values.get(start, scratch, 0, length);
            values.position(start + Native.writerUpdateSome(pointer, scratch, 0, length));
          }
        });
  }

  void updateWeighted(double value, long weight) {
    if (weight < 0) {
      throw new IllegalArgumentException("weight must be 0 or more, not " + weight);
    }
    afterBuffered(pointer -> Native.writerUpdateWeighted(pointer, value, weight));
  }

  void flush() {
    afterBuffered(
        pointer -> {
          pushAll(current);
          Native.writerFlush(pointer);
        });
  }

  int node() {
    lock.lock();
    try {
      checkOpen();
      return (int) Native.writerNode(writer);
    } finally {
      lock.unlock();
    }
  }

  /** Calls the native writer once it has the buffered values, so that they keep their order. */
  private void afterBuffered(LongConsumer call) {
    lock.lock();
    try {
      checkOpen();
      current.push(writer);
      call.accept(writer);
    } finally {
      lock.unlock();
    }
  }

  /** Gives the native writer every value that was appended before this call. */
  void pushIfOpen() {
    Batch batch = current;
    // A feed that is closing may still be pushing: taking its lock waits for that.
    if (batch == CLOSED || !batch.isPushed() || batches != null) {
      ifOpen(() -> pushAll(current));
    }
  }

  void flushIfOpen() {
    ifOpen(this::flush);
  }

  /** Releases the native writer, even if it refuses the last values. */
  void close() {
    ifOpen(
        () -> {
          Batch last = current;
          current = CLOSED; // First, or appends would go on behind the last push.
          try {
            pushAll(last);
          } finally {
            batches = null;
            scratch = null;
            Native.writerUnregister(writer);
            feeds.remove(this);
          }
        });
  }

  long bytes() {
    lock.lock();
    try {
      long buffered =
          batches == null
              ? current.bytes()
              : batches.values().stream().mapToLong(Batch::bytes).sum();
      return buffered + (scratch == null ? 0 : (long) Double.BYTES * scratch.length);
    } finally {
      lock.unlock();
    }
  }

  private void pushAll(Batch latest) {
    latest.push(writer);
    if (batches != null) {
      batches.values().forEach(batch -> batch.push(writer));
    }
  }

  private void ifOpen(Runnable action) {
    lock.lock();
    try {
      if (current != CLOSED) {
        action.run();
      }
    } finally {
      lock.unlock();
    }
  }

  private void checkOpen() {
    if (current == CLOSED) {
      throw Handle.closed(noun);
    }
  }
}
