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
 * <p>A stripe of {@link Sketch#update} appends under the lock. A {@link Writer} appends without it,
 * to a batch that only the calling thread ever appends to. When another thread calls, it gets a
 * batch of its own. The former batch is kept while its thread lives, since that thread may be in
 * the middle of an append. So threads that share a writer slow each other down, but lose nothing.
 */
final class Feed {
  /** Always full and owned by no thread, which sends every append to the check for closing. */
  private static final Batch CLOSED = new Batch(null);

  private static final int MIN_CAPACITY = 64;
  private static final int MAX_CAPACITY = 1024;
  private static final int FIRST_SWEEP = 16;

  /** Not a monitor, which would pin a waiting virtual thread to its carrier. */
  final ReentrantLock lock = new ReentrantLock();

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

  private void updateSlowly(double value) {
    lock.lock();
    try {
      checkOpen();
      if (current.owner != Thread.currentThread()) {
        switchToThisThread();
      }
      updateLocked(value);
    } finally {
      lock.unlock();
    }
  }

  /** Appends for a caller that holds the lock. */
  void updateLocked(double value) {
    Batch batch = current;
    while (!batch.offer(value)) {
      checkOpen();
      batch.makeRoom(writer, capacity);
    }
  }

  private void switchToThisThread() {
    current.push(writer);
    if (batches == null) {
      batches = new IdentityHashMap<>(Map.of(current.owner, current));
    } else if (batches.size() >= sweepAt) {
      // In this order: only a thread that has ended is sure to append no more.
      batches.values().removeIf(batch -> !batch.owner.isAlive() && batch.isPushed());
      sweepAt = Math.max(FIRST_SWEEP, 2 * batches.size());
    }
    current = batches.computeIfAbsent(Thread.currentThread(), Batch::new);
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
          pushAll();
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
    if (!current.isPushed() || batches != null) {
      ifOpen(this::pushAll);
    }
  }

  void flushIfOpen() {
    ifOpen(this::flush);
  }

  /** Releases the native writer, even if it refuses the last values. */
  void close() {
    ifOpen(
        () -> {
          try {
            pushAll();
          } finally {
            current = CLOSED;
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

  private void pushAll() {
    current.push(writer);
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
