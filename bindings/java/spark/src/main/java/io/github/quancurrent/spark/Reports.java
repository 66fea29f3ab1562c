package io.github.quancurrent.spark;

import io.github.quancurrent.spark.SharedSketch.Report;
import java.util.ArrayList;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.util.AccumulatorV2;

/**
 * Carries reports to the driver with the tasks' results, and keeps the fullest from each source. It
 * does not matter in which order they arrive, or how often.
 */
final class Reports extends AccumulatorV2<Report, ArrayList<Report>> {
  private static final long serialVersionUID = 1;

  private final ConcurrentHashMap<UUID, Report> bySource = new ConcurrentHashMap<>();

  @Override
  public void add(Report report) {
    bySource.merge(report.source(), report, (a, b) -> a.count() >= b.count() ? a : b);
  }

  @Override
  public void merge(AccumulatorV2<Report, ArrayList<Report>> other) {
    other.value().forEach(this::add);
  }

  @Override
  public ArrayList<Report> value() {
    return new ArrayList<>(bySource.values());
  }

  @Override
  public Reports copy() {
    Reports copy = new Reports();
    copy.merge(this);
    return copy;
  }

  @Override
  public boolean isZero() {
    return bySource.isEmpty();
  }

  @Override
  public void reset() {
    bySource.clear();
  }
}
