package io.github.quancurrent;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;
import java.util.function.LongToDoubleFunction;
import java.util.function.LongUnaryOperator;

/**
 * A native pointer that is freed once it is closed and the last call that uses it has returned, so
 * that closing never waits and never pulls memory from under another thread.
 *
 * <p>Each use names the public object that owns the handle. That keeps it reachable until the use
 * is counted; otherwise its cleaner could close the handle just before.
 */
final class Handle {
  /** The backstop for objects that were never closed. */
  static final Cleaner CLEANER = Cleaner.create();

  private static final int CLOSED = Integer.MIN_VALUE;

  /** The number of calls in progress, plus {@link #CLOSED}. */
  private final AtomicInteger state = new AtomicInteger();

  private final String noun;
  private final long pointer;
  private final LongConsumer free;
  private final int maxCalls;

  private Handle(String noun, long pointer, LongConsumer free, int maxCalls) {
    this.noun = noun;
    this.pointer = pointer;
    this.free = free;
    this.maxCalls = maxCalls;
  }

  /** A handle for any number of threads at once. */
  static Handle shared(String noun, long pointer, LongConsumer free) {
    return new Handle(noun, pointer, free, Integer.MAX_VALUE);
  }

  /** A handle that refuses a call while another is in progress. */
  static Handle exclusive(String noun, long pointer, LongConsumer free) {
    return new Handle(noun, pointer, free, 1);
  }

  static IllegalStateException closed(String noun) {
    return new IllegalStateException("the " + noun + " is closed");
  }

  /** Returns the pointer, which stays valid until {@link #release}. */
  long acquire(Object owner) {
    int calls;
    do {
      calls = state.get();
      if (calls < 0) {
        throw closed(noun);
      }
      if (calls == maxCalls) {
        throw new IllegalStateException(
            "the " + noun + " is in use by another thread; give each thread its own");
      }
    } while (!state.compareAndSet(calls, calls + 1));
    Reference.reachabilityFence(owner);
    return pointer;
  }

  void release() {
    if (state.decrementAndGet() == CLOSED) {
      free.accept(pointer);
    }
  }

  void close() {
    if (state.getAndUpdate(calls -> calls | CLOSED) == 0) {
      free.accept(pointer);
    }
  }

  <T> T get(Object owner, LongFunction<T> call) {
    long acquired = acquire(owner);
    try {
      return call.apply(acquired);
    } finally {
      release();
    }
  }

  long getLong(Object owner, LongUnaryOperator call) {
    long acquired = acquire(owner);
    try {
      return call.applyAsLong(acquired);
    } finally {
      release();
    }
  }

  double getDouble(Object owner, LongToDoubleFunction call) {
    long acquired = acquire(owner);
    try {
      return call.applyAsDouble(acquired);
    } finally {
      release();
    }
  }

  void run(Object owner, LongConsumer call) {
    long acquired = acquire(owner);
    try {
      call.accept(acquired);
    } finally {
      release();
    }
  }
}
