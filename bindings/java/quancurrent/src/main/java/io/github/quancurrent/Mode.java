package io.github.quancurrent;

/** Whether a value counts towards its own rank. Methods that take no mode are inclusive. */
public enum Mode {
  /**
   * The rank of x is the fraction of values {@code <= x}, and a quantile is the smallest value
   * whose inclusive rank is {@code >= phi}. This is Apache DataSketches' default.
   */
  INCLUSIVE(0),
  /**
   * The rank of x is the fraction of values {@code < x}, and a quantile is the smallest value whose
   * inclusive rank is {@code > phi}.
   */
  EXCLUSIVE(1);

  final int code;

  Mode(int code) {
    this.code = code;
  }
}
