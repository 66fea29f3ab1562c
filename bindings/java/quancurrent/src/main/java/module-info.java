/** Quancurrent: a quantiles sketch that many threads can write and read at once. */
module io.github.quancurrent {
  exports io.github.quancurrent;
}
