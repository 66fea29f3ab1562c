package example;

import io.github.quancurrent.Sketch;
import io.github.quancurrent.Snapshot;
import io.github.quancurrent.Writer;
import java.util.stream.IntStream;

/** Feeds one sketch from several threads, and asks for a percentile. */
public final class Example {
  private Example() {}

  public static void main(String[] args) {
    // README begin
    try (Sketch sketch = new Sketch()) {
      IntStream.rangeClosed(1, 500).parallel().forEach(sketch::update); // from any thread
      try (Writer writer = sketch.writer()) { // faster: one for each thread
        IntStream.rangeClosed(501, 1000).forEach(writer::update);
      }
      try (Snapshot snapshot = sketch.snapshot()) {
        System.out.println("p99 of " + snapshot.count() + " values: " + snapshot.quantile(0.99));
      }
    }
    // README end
  }
}
