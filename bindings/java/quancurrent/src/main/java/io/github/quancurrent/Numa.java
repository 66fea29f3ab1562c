package io.github.quancurrent;

import java.util.stream.IntStream;

/** The machine's NUMA nodes, for programs that place their writers themselves. */
public final class Numa {
  private Numa() {}

  /**
   * Returns the numbers of the nodes, which can have gaps.
   *
   * @return at least one number
   */
  public static int[] nodes() {
    NativeLoader.load();
    return IntStream.range(0, Native.numaNodeCount()).map(Native::numaNodeId).toArray();
  }

  /**
   * Restricts the calling thread to the processors of a node. Nothing else in this library changes
   * a thread's affinity.
   *
   * @param node one of {@link #nodes}, or -1 for the node where the thread runs now
   * @throws IllegalArgumentException if there is no such node
   * @throws IllegalStateException if the thread may not run there, or is virtual: that would bind
   *     its carrier, which other virtual threads share
   */
  public static void bindThread(int node) {
    if (isVirtual(Thread.currentThread())) {
      throw new IllegalStateException("a virtual thread cannot be bound to a NUMA node");
    }
    NativeLoader.load();
    Native.numaBindThread(node);
  }

  private static boolean isVirtual(Thread thread) {
    try {
      return (boolean) Thread.class.getMethod("isVirtual").invoke(thread);
    } catch (ReflectiveOperationException beforeVirtualThreads) {
      return false;
    }
  }
}
