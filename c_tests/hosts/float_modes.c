/* Hosts that change the floating-point mode, as anything linked with -ffast-math does. */

#include <xmmintrin.h>

#include "workload.h"

enum {
  DEFAULT_MODE = 0x1f80,
  DENORMALS_ARE_ZERO = 0x40,
  FLUSH_TO_ZERO = 0x8000,
  ROUND_TOWARDS_ZERO = 0x6000,
  /* Invalid operation, denormal operand, division by zero and overflow. */
  EXCEPTION_MASKS = 0x780,
  STICKY_FLAGS = 0x3f,
};

/* The signed multiple of the least subnormal. This program itself compares only bits. */
static double subnormal(int64_t multiple) {
  const uint64_t bits = multiple < 0 ? (uint64_t)1 << 63 | (uint64_t)-multiple : (uint64_t)multiple;
  double value = 0;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static int64_t multiple_of(double value) {
  int64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return bits < 0 ? -(bits & INT64_MAX) : bits;
}

/* Summarises the n subnormals around zero, and checks the answers against their exact ranks. */
static uint64_t summarise_subnormals(uint32_t k, uint32_t b, int n, bool allow_holes) {
  qc_config *config = seeded_config(k, b);
  OK(qc_config_set_allow_holes(config, allow_holes));
  qc_sketch *sketch = sketch_from(config);
  qc_writer *writer = new_writer(sketch);
  const int64_t least = -n / 2;
  for (int64_t i = 0; i < n; i += 2) {
    const double next[] = {NAN, subnormal(least + (i + 1) * STEP % n)};
    OK(qc_writer_update(writer, subnormal(least + i * STEP % n)));
    OK(qc_writer_update_many(writer, next, LENGTH(next)));
  }
  qc_snapshot *snapshot = finish(sketch, writer);

  CHECK(count_of(snapshot) == (uint64_t)n);
  CHECK(multiple_of(ask(qc_snapshot_min, snapshot)) == least);
  CHECK(multiple_of(ask(qc_snapshot_max, snapshot)) == least + n - 1);
  const int64_t allowed = (int64_t)(2 * n * ask(qc_snapshot_rank_error, snapshot));
  for (int64_t part = 1; part < 64; part++) {
    const int64_t truth = least + part * n / 64 - 1;
    CHECK(llabs(multiple_of(quantile_of(snapshot, (double)part / 64)) - truth) <= allowed);
    const double splits[] = {subnormal(truth), subnormal(truth + 1)};
    double cdf[3];
    OK(qc_snapshot_cdf(snapshot, splits, LENGTH(splits), QC_INCLUSIVE, cdf));
    CHECK(llabs((int64_t)(cdf[0] * n) - part * n / 64) <= allowed);
  }
  double answer = 0;
  FAILS(qc_snapshot_quantile(snapshot, subnormal(-1), QC_INCLUSIVE, &answer), QC_ERR_INVALID_PHI);
  FAILS(qc_snapshot_quantile(snapshot, NAN, QC_INCLUSIVE, &answer), QC_ERR_INVALID_PHI);
  const uint64_t digest = digest_of(snapshot);
  qc_snapshot_free(snapshot);
  return digest;
}

static void read_infinities_with_any_staleness(void) {
  const double stalenesses[] = {0, subnormal(1), 1e30, DBL_MAX, INFINITY};
  for (size_t i = 0; i < LENGTH(stalenesses); i++) {
    qc_sketch *sketch = new_sketch(2, 2);
    qc_writer *writer = new_writer(sketch);
    qc_reader *reader = new_reader(sketch, stalenesses[i]);
    OK(qc_writer_update_weighted(writer, INFINITY, 100));
    OK(qc_writer_update_weighted(writer, -INFINITY, 100));
    CHECK(visible_count(reader) == 200);
    qc_snapshot *drained = NULL;
    OK(qc_sketch_drain(sketch, &drained));
    digest_of(drained);
    CHECK(visible_count(reader) == 0);
    qc_snapshot_free(drained);
    qc_reader_unregister(reader);
    qc_snapshot_free(finish(sketch, writer));
  }
}

static uint64_t work_in_mode(unsigned mode) {
  _mm_setcsr(mode);
  const uint64_t digest =
      summarise_subnormals(1024, 64, 1024, false) ^ summarise_subnormals(256, 16, 1 << 16, false) ^
      summarise_subnormals(128, 256, 1 << 16, true) ^ exercise_new(128, 16, 10000);
  read_infinities_with_any_staleness();
  CHECK((_mm_getcsr() & ~STICKY_FLAGS) == mode);
  _mm_setcsr(DEFAULT_MODE);
  return digest;
}

static void check_mode(unsigned mode) { CHECK(work_in_mode(mode) == work_in_mode(DEFAULT_MODE)); }

static void subnormals_keep_their_order_when_the_host_flushes_them_to_zero(void) {
  check_mode(DEFAULT_MODE | DENORMALS_ARE_ZERO | FLUSH_TO_ZERO);
  check_mode(DEFAULT_MODE | DENORMALS_ARE_ZERO);
  check_mode(DEFAULT_MODE | FLUSH_TO_ZERO);
}

static void the_rounding_direction_changes_no_byte(void) {
  check_mode(DEFAULT_MODE | ROUND_TOWARDS_ZERO);
}

static void a_host_that_traps_floating_point_exceptions_gets_no_signal(void) {
  check_mode(DEFAULT_MODE & ~EXCEPTION_MASKS);
}

int main(void) {
  RUN(subnormals_keep_their_order_when_the_host_flushes_them_to_zero);
  RUN(the_rounding_direction_changes_no_byte);
  RUN(a_host_that_traps_floating_point_exceptions_gets_no_signal);
  return 0;
}
