/* What a reader sees, and when it looks again. */

#include "check.h"

static uint64_t refreshes_of(const qc_reader *reader) {
  uint64_t refreshes = UNTOUCHED;
  OK(qc_reader_refreshes(reader, &refreshes));
  return refreshes;
}

/* Registers a writer for the range and releases it, which flushes. */
static void add_range(qc_sketch *sketch, int first, int last) {
  qc_writer *writer = new_writer(sketch);
  write_range(writer, first, last);
  qc_writer_unregister(writer);
}

static void a_reader_lags_by_at_most_the_relaxation_and_sees_all_after_a_flush(void) {
  qc_sketch *sketch = new_sketch(16, 4);
  qc_writer *writer = new_writer(sketch);
  qc_reader *reader = new_reader(sketch, 0);
  for (uint64_t written = 1; written <= 1001; written++) {
    OK(qc_writer_update(writer, (double)written));
    const uint64_t seen = visible_count(reader);
    CHECK(seen <= written && written - seen <= gauge(qc_sketch_relaxation, sketch));
  }
  OK(qc_writer_flush(writer));
  CHECK(visible_count(reader) == 1001);
  qc_reader_unregister(reader);
  qc_snapshot_free(finish(sketch, writer));
}

static void a_view_is_reused_until_the_count_outgrows_the_staleness(void) {
  qc_sketch *sketch = new_sketch(128, 4);
  add_range(sketch, 1, 100);
  qc_reader *reader = new_reader(sketch, 0.5);
  CHECK(visible_count(reader) == 100);
  const uint64_t before = refreshes_of(reader);
  add_range(sketch, 101, 150);
  CHECK(visible_count(reader) == 100 && refreshes_of(reader) == before);
  add_range(sketch, 151, 151);
  CHECK(visible_count(reader) == 151 && refreshes_of(reader) == before + 1);
  qc_reader_unregister(reader);
  qc_sketch_free(sketch);
}

static void a_drain_ends_even_the_stalest_view_and_a_clone_outlives_it(void) {
  qc_sketch *sketch = new_sketch(128, 4);
  add_range(sketch, 1, 100);
  qc_reader *reader = new_reader(sketch, INFINITY);
  const qc_snapshot *view = NULL;
  qc_snapshot *kept = NULL;
  qc_snapshot *drained = NULL;
  OK(qc_reader_view(reader, &view));
  OK(qc_snapshot_clone(view, &kept));
  OK(qc_sketch_drain(sketch, &drained));
  qc_snapshot_free(drained);
  add_range(sketch, 1, 3);
  CHECK(visible_count(reader) == 3);
  qc_reader_unregister(reader);
  qc_sketch_free(sketch);
  check_one_to_n(kept, 100, 0);
  qc_snapshot_free(kept);
}

static void a_reader_answers_in_both_modes_and_names_a_bad_argument(void) {
  qc_sketch *sketch = new_sketch(128, 4);
  qc_reader *reader = new_reader(sketch, 0.1);
  double value = UNTOUCHED;
  FAILS(qc_reader_quantile(reader, 0.5, QC_INCLUSIVE, &value), QC_ERR_EMPTY);
  add_range(sketch, 1, 4);
  FAILS(qc_reader_quantile(reader, NAN, QC_INCLUSIVE, &value), QC_ERR_INVALID_PHI);
  FAILS(qc_reader_quantile(reader, 50, QC_INCLUSIVE, &value), QC_ERR_INVALID_PHI);
  FAILS(qc_reader_quantile(reader, 0.5, 2, &value), QC_ERR_INVALID_MODE);
  CHECK(value == UNTOUCHED);
  OK(qc_reader_quantile(reader, 0.5, QC_INCLUSIVE, &value));
  CHECK(value == 2);
  OK(qc_reader_quantile(reader, 0.5, QC_EXCLUSIVE, &value));
  CHECK(value == 3);
  qc_reader_unregister(reader);
  qc_sketch_free(sketch);
}

static void a_negative_or_nan_staleness_is_refused(void) {
  qc_sketch *sketch = sketch_from(NULL);
  qc_reader *reader = untouched_handle();
  FAILS(qc_reader_register(sketch, -1e-9, &reader), QC_ERR_INVALID_STALENESS);
  FAILS(qc_reader_register(sketch, NAN, &reader), QC_ERR_INVALID_STALENESS);
  CHECK(reader == untouched_handle());
  qc_sketch_free(sketch);
}

int main(void) {
  RUN(a_reader_lags_by_at_most_the_relaxation_and_sees_all_after_a_flush);
  RUN(a_view_is_reused_until_the_count_outgrows_the_staleness);
  RUN(a_drain_ends_even_the_stalest_view_and_a_clone_outlives_it);
  RUN(a_reader_answers_in_both_modes_and_names_a_bad_argument);
  RUN(a_negative_or_nan_staleness_is_refused);
  return 0;
}
