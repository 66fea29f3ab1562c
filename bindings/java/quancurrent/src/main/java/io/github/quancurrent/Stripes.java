package io.github.quancurrent;

import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * The feeds behind {@link Sketch#update}. There is none at first, and one more whenever a thread
 * finds all of them busy, up to a limit set by the cores and not by the number of threads.
 */
final class Stripes {
  private static final int LIMIT = 2 * Runtime.getRuntime().availableProcessors();
  private static final Feed[] NONE = {};
  private static final long CLOSE_POLL_NANOS = 50_000;

  /**
   * The stripe that last worked for a thread, by the low bits of its id. Threads thus settle on
   * different stripes with no thread-local. These are only hints, so races do no harm.
   */
  private static final int[] HINTS = new int[1024];

  private final Handle sketch;
  private final Feeds feeds;
  private volatile Feed[] stripes = NONE;
  private boolean closed;

  Stripes(Handle sketch, Feeds feeds) {
    this.sketch = sketch;
    this.feeds = feeds;
  }

  void update(double value) {
    Feed stripe = claim();
    if (stripe == null) {
      // This bypasses the batch, and waits for the feed's lock where a claim could only spin.
      busyStripe().updateWeighted(value, 1);
      return;
    }
    try {
      stripe.updateClaimed(value);
    } finally {
      stripe.unclaim();
    }
  }

  /** Runs an action that takes the feed's lock itself; the claim only steers others away. */
  void run(Consumer<Feed> action) {
    Feed stripe = claim();
    if (stripe == null) {
      action.accept(busyStripe());
      return;
    }
    try {
      action.accept(stripe);
    } finally {
      stripe.unclaim();
    }
  }

  private static int slot() {
    return (int) Thread.currentThread().getId() & (HINTS.length - 1);
  }

  private Feed busyStripe() {
    return stripes[slot() % LIMIT];
  }

  /** Returns a stripe that the caller has claimed, or null if all are busy and at their limit. */
  private Feed claim() {
    Feed[] known = stripes;
    int hint = HINTS[slot()];
    int first = hint < known.length ? hint : 0;
    return first < known.length && known[first].tryClaim() ? known[first] : claimAnother(first);
  }

  private Feed claimAnother(int busy) {
    while (true) {
      Feed[] known = stripes;
      for (int step = 1; step <= known.length; step++) {
        int index = (busy + step) % known.length;
        if (known[index].tryClaim()) {
          HINTS[slot()] = index;
          return known[index];
        }
      }
      if (known.length == LIMIT) {
        return null;
      }
      grow(known);
    }
  }

  private synchronized void grow(Feed[] known) {
    if (closed) {
      throw Handle.closed("sketch");
    }
    if (stripes == known) {
      Feed[] grown = Arrays.copyOf(known, known.length + 1);
      grown[known.length] = sketch.get(this, s -> feeds.open(s, Native.NODE_AUTO, null));
      stripes = grown;
    }
  }

  /** Closes every stripe, even if one of them fails. */
  void close() {
    synchronized (this) {
      closed = true;
    }
    closeFrom(0);
  }

  private void closeFrom(int index) {
    if (index < stripes.length) {
      // The claim is never given back, so no append can slip in behind the last push.
      while (!stripes[index].tryClaim()) {
        LockSupport.parkNanos(CLOSE_POLL_NANOS);
      }
      try {
        stripes[index].close();
      } finally {
        closeFrom(index + 1);
      }
    }
  }
}
