package io.github.quancurrent;

import java.util.Arrays;

/**
 * The feeds behind {@link Sketch#update}. There is none at first, and one more whenever a thread
 * finds all of them busy, up to a limit set by the cores and not by the number of threads.
 */
final class Stripes {
  private static final int LIMIT = 2 * Runtime.getRuntime().availableProcessors();
  private static final Feed[] NONE = {};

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

  /** Returns a feed whose lock the caller now holds. */
  Feed lock() {
    int slot = (int) Thread.currentThread().getId() & (HINTS.length - 1);
    Feed[] known = stripes;
    int hint = HINTS[slot];
    int first = hint < known.length ? hint : 0;
    if (first < known.length && known[first].lock.tryLock()) {
      return known[first];
    }
    return lockAnother(slot, first);
  }

  private Feed lockAnother(int slot, int busy) {
    while (true) {
      Feed[] known = stripes;
      for (int step = 1; step <= known.length; step++) {
        int index = (busy + step) % known.length;
        if (known[index].lock.tryLock()) {
          HINTS[slot] = index;
          return known[index];
        }
      }
      if (known.length == LIMIT) {
        Feed awaited = known[slot % LIMIT];
        awaited.lock.lock();
        return awaited;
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
      try {
        stripes[index].close();
      } finally {
        closeFrom(index + 1);
      }
    }
  }
}
