package io.github.quancurrent.spark;

/** The published rank error, against which the tests hold the sketches. */
final class Bounds {
  private Bounds() {}

  /** Apache's fit for the classic sketch, at 99% confidence. */
  static double rankError(int k) {
    return 1.576 / Math.pow(k, 0.9726);
  }
}
