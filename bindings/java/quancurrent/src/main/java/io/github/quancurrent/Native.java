package io.github.quancurrent;

/**
 * The C ABI, call for call, with a failed status thrown as an exception. {@link NativeLoader#load}
 * must have returned, and the caller must keep each pointer alive during the call.
 */
final class Native {
  static final int NODE_AUTO = -1;

  private Native() {}

  static native String version();

  static native String kernelName();

  static native int numaNodeCount();

  static native int numaNodeId(int index);

  static native void numaBindThread(int node);

  static native long configNew();

  static native void configSetK(long config, int k);

  static native void configSetLocalBuffer(long config, int b);

  static native void configSetGatherUnits(long config, int perNode);

  static native void configSetAllowHoles(long config, boolean allow);

  static native void configSetSeed(long config, long seed);

  static native void configFree(long config);

  static native long sketchNew(long config);

  static native long sketchSnapshot(long sketch);

  static native long sketchDrain(long sketch);

  static native void sketchMerge(long sketch, long snapshot);

  static native long sketchRelaxation(long sketch);

  static native long sketchK(long sketch);

  static native long sketchLocalBuffer(long sketch);

  static native long sketchGatherUnits(long sketch);

  static native long sketchMemoryUsage(long sketch);

  static native long sketchBatches(long sketch);

  static native long sketchHoles(long sketch);

  static native void sketchFree(long sketch);

  static native long writerRegister(long sketch, int node);

  static native long writerNode(long writer);

  /** Takes a prefix of a range that is not empty and returns its length, or throws, taking none. */
  static native int writerUpdateSome(long writer, double[] values, int offset, int length);

  static native void writerUpdateWeighted(long writer, double value, long weight);

  static native void writerFlush(long writer);

  static native void writerUnregister(long writer);

  static native long readerRegister(long sketch, double staleness);

  static native double readerQuantile(long reader, double phi, int mode);

  /** Returns a borrowed snapshot, valid until the reader's next call. */
  static native long readerView(long reader);

  static native long readerRefreshes(long reader);

  static native void readerUnregister(long reader);

  static native long snapshotCount(long snapshot);

  static native long snapshotK(long snapshot);

  static native long snapshotRetained(long snapshot);

  static native double snapshotMin(long snapshot);

  static native double snapshotMax(long snapshot);

  static native double snapshotRankError(long snapshot);

  static native double snapshotQuantile(long snapshot, double phi, int mode);

  static native double snapshotRank(long snapshot, double value, int mode);

  static native double[] snapshotQuantiles(long snapshot, double[] phis, int mode);

  static native double[] snapshotCdf(long snapshot, double[] splits, int mode);

  static native double[] snapshotPmf(long snapshot, double[] splits, int mode);

  /** Fills two arrays of the same length. */
  static native void snapshotItems(long snapshot, double[] values, long[] weights);

  static native long snapshotMerge(long snapshot, long other);

  static native long snapshotClone(long snapshot);

  static native byte[] snapshotSerialize(long snapshot, int format);

  static native long snapshotDeserialize(byte[] bytes);

  static native void snapshotFree(long snapshot);
}
