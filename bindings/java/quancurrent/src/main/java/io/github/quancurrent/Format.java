package io.github.quancurrent;

/** The byte formats of a snapshot. Both are Apache DataSketches'. */
public enum Format {
  /** The compact {@code DoublesSketch}, serial version 3. */
  CLASSIC(0),
  /** The compact {@code KllDoublesSketch}. */
  KLL(1);

  final int code;

  Format(int code) {
    this.code = code;
  }
}
