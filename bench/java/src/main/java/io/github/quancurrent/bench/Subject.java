package io.github.quancurrent.bench;

import java.util.function.Supplier;

/** The rows of the report. */
public enum Subject {
  WRITER("Java Writer.update", 1, Contender.WriterUpdate::new),
  TWO_WRITERS("Java Writer.update", 2, Contender.WriterUpdate::new),
  WRITER_MANY("Java Writer.updateMany", 1, Contender.WriterUpdateMany::new),
  SKETCH("Java Sketch.update", 1, Contender.SketchUpdate::new),
  SKETCH_SHARED("Java Sketch.update", 2, Contender.SketchUpdate::new),
  CLASSIC("datasketches-java classic", 1, Contender.Classic::new),
  CLASSIC_LOCKED("datasketches-java classic under a lock", 2, Contender.LockedClassic::new),
  KLL("datasketches-java KLL", 1, Contender.Kll::new);

  final String label;
  final int threads;
  final Supplier<Contender> factory;

  Subject(String label, int threads, Supplier<Contender> factory) {
    this.label = label;
    this.threads = threads;
    this.factory = factory;
  }
}
