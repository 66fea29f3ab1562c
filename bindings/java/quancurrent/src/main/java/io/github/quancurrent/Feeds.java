package io.github.quancurrent;

import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The open feeds of one sketch: those of its writers and its stripes. */
final class Feeds {
  /** In the order of opening, so that a seeded sketch repeats itself. */
  private final Set<Feed> open = Collections.synchronizedSet(new LinkedHashSet<>(2));

  Feed open(long sketch, int node, Thread owner) {
    Feed feed = new Feed(this, sketch, node, owner);
    open.add(feed);
    return feed;
  }

  void remove(Feed feed) {
    open.remove(feed);
  }

  /** A copy, so that no feed's lock is taken under the set's. */
  List<Feed> list() {
    return List.of(open.toArray(new Feed[0]));
  }

  /** Gives the native sketch every value that was buffered before this call. */
  void push() {
    for (Feed feed : list()) {
      try {
        feed.pushIfOpen();
      } catch (ArithmeticException full) {
        // A full sketch must stay readable and drainable. The values stay in their buffer, and
        // the feed's own calls report the overflow.
      }
    }
  }
}
