/* A snapshot's answers, and the arguments that it refuses. */

#include "check.h"

static double rank_of(const qc_snapshot *snapshot, double value, uint32_t mode) {
  double rank = NAN;
  OK(qc_snapshot_rank(snapshot, value, mode, &rank));
  return rank;
}

/* Checks a query of three inputs against four results, the last being UNTOUCHED if it has three. */
static void check_results(array_query query, const qc_snapshot *snapshot, const double inputs[3],
                          uint32_t mode, const double expected[4]) {
  double results[5] = {UNTOUCHED, UNTOUCHED, UNTOUCHED, UNTOUCHED, UNTOUCHED};
  OK(query(snapshot, inputs, 3, mode, results));
  for (size_t i = 0; i < 4; i++) {
    CHECK(results[i] == expected[i]);
  }
  CHECK(results[4] == UNTOUCHED);
}

static void an_empty_snapshot_has_a_count_and_no_values(void) {
  qc_snapshot *empty = snapshot_of_values(NULL, 0);
  const double half = 0.5;
  double out[2] = {UNTOUCHED, UNTOUCHED};
  CHECK(count_of(empty) == 0 && ask(qc_snapshot_rank_error, empty) == 0);
  FAILS(qc_snapshot_min(empty, out), QC_ERR_EMPTY);
  FAILS(qc_snapshot_max(empty, out), QC_ERR_EMPTY);
  FAILS(qc_snapshot_quantile(empty, half, QC_INCLUSIVE, out), QC_ERR_EMPTY);
  FAILS(qc_snapshot_rank(empty, half, QC_INCLUSIVE, out), QC_ERR_EMPTY);
  FAILS(qc_snapshot_quantiles(empty, &half, 1, QC_INCLUSIVE, out), QC_ERR_EMPTY);
  FAILS(qc_snapshot_cdf(empty, &half, 1, QC_INCLUSIVE, out), QC_ERR_EMPTY);
  FAILS(qc_snapshot_pmf(empty, &half, 1, QC_INCLUSIVE, out), QC_ERR_EMPTY);
  CHECK(out[0] == UNTOUCHED && out[1] == UNTOUCHED);
  OK(qc_snapshot_items(empty, NULL, NULL, 0));
  qc_snapshot_free(empty);
}

static void nan_is_skipped(void) {
  qc_snapshot *snapshot = SNAPSHOT_OF(1, NAN, 2, 3);
  CHECK(count_of(snapshot) == 3 && quantile_of(snapshot, 0.5) == 2);
  qc_snapshot_free(snapshot);
}

static void infinities_and_subnormals_are_ordinary_values(void) {
  qc_snapshot *snapshot = SNAPSHOT_OF(INFINITY, 0, -INFINITY);
  CHECK(ask(qc_snapshot_min, snapshot) == -INFINITY && ask(qc_snapshot_max, snapshot) == INFINITY);
  CHECK(quantile_of(snapshot, 0.5) == 0 && rank_of(snapshot, INFINITY, QC_INCLUSIVE) == 1);
  qc_snapshot_free(snapshot);
  snapshot = SNAPSHOT_OF(DBL_MIN / 2, 0, DBL_MIN / 4);
  CHECK(quantile_of(snapshot, 0.5) == DBL_MIN / 4);
  qc_snapshot_free(snapshot);
}

static void the_two_zeros_are_equal(void) {
  qc_snapshot *snapshot = SNAPSHOT_OF(-0.0, 0.0);
  CHECK(rank_of(snapshot, -0.0, QC_INCLUSIVE) == 1 && rank_of(snapshot, 0.0, QC_INCLUSIVE) == 1);
  CHECK(rank_of(snapshot, -0.0, QC_EXCLUSIVE) == 0 && rank_of(snapshot, 0.0, QC_EXCLUSIVE) == 0);
  qc_snapshot_free(snapshot);
}

static void phi_0_and_1_give_the_exact_extremes_in_both_modes(void) {
  qc_snapshot *snapshot = snapshot_of_range(16, 50000, 1);
  for (uint32_t mode = QC_INCLUSIVE; mode <= QC_EXCLUSIVE; mode++) {
    check_results(qc_snapshot_quantiles, snapshot, (const double[]){1, 0, 1}, mode,
                  (const double[]){50000, 1, 50000, UNTOUCHED});
  }
  qc_snapshot_free(snapshot);
}

static void each_percent_of_a_hundred_values_is_exact_despite_rounding(void) {
  qc_snapshot *snapshot = snapshot_of_range(128, 1, 100);
  for (int percent = 1; percent < 100; percent++) {
    double exclusive = NAN;
    OK(qc_snapshot_quantile(snapshot, percent / 100.0, QC_EXCLUSIVE, &exclusive));
    CHECK(quantile_of(snapshot, percent / 100.0) == percent && exclusive == percent + 1);
    CHECK(rank_of(snapshot, percent, QC_INCLUSIVE) == percent / 100.0);
    CHECK(rank_of(snapshot, percent, QC_EXCLUSIVE) == (percent - 1) / 100.0);
  }
  qc_snapshot_free(snapshot);
}

static void an_outlier_is_not_interpolated_and_quantiles_are_monotone(void) {
  qc_sketch *sketch = new_sketch(16, 4);
  qc_writer *writer = new_writer(sketch);
  write_range(writer, 1, 19);
  OK(qc_writer_update(writer, 1e6));
  qc_snapshot *snapshot = finish(sketch, writer);
  CHECK(quantile_of(snapshot, 0.9) == 18);
  for (int step = 1; step <= 1000; step++) {
    const double value = quantile_of(snapshot, step / 1000.0);
    CHECK(value >= quantile_of(snapshot, (step - 1) / 1000.0) && (value <= 19 || value == 1e6));
  }
  qc_snapshot_free(snapshot);
}

static void ties_fall_on_the_side_of_a_split_that_the_mode_says(void) {
  qc_snapshot *snapshot = SNAPSHOT_OF(42, 42, 42);
  const double splits[] = {41, 42, 43};
  check_results(qc_snapshot_pmf, snapshot, splits, QC_INCLUSIVE, (const double[]){0, 1, 0, 0});
  check_results(qc_snapshot_pmf, snapshot, splits, QC_EXCLUSIVE, (const double[]){0, 0, 1, 0});
  check_results(qc_snapshot_cdf, snapshot, splits, QC_INCLUSIVE, (const double[]){0, 1, 1, 1});
  check_results(qc_snapshot_cdf, snapshot, splits, QC_EXCLUSIVE, (const double[]){0, 0, 1, 1});
  qc_snapshot_free(snapshot);
}

static void quantiles_may_overwrite_their_phis(void) {
  qc_snapshot *snapshot = snapshot_of_range(128, 1, 100);
  double array[] = {0.75, 0.25};
  OK(qc_snapshot_quantiles(snapshot, array, 2, QC_INCLUSIVE, array));
  CHECK(array[0] == 75 && array[1] == 25);
  qc_snapshot_free(snapshot);
}

static void answers_are_exact_below_2k_values_and_within_the_bound_above(void) {
  qc_snapshot *exact = snapshot_of_range(256, 1, 511);
  qc_snapshot *estimate = snapshot_of_range(256, 1, 100000);
  uint32_t k = 0;
  OK(qc_snapshot_k(estimate, &k));
  CHECK(k == 256 && ask(qc_snapshot_rank_error, exact) == 0);
  CHECK(fabs(ask(qc_snapshot_rank_error, estimate) - 1.576 / pow(256, 0.9726)) < 1e-12);
  check_one_to_n(exact, 511, 0);
  check_one_to_n(estimate, 100000, 1);
  qc_snapshot_free(exact);
  qc_snapshot_free(estimate);
}

static void items_ascend_and_their_weights_add_up_to_the_count(void) {
  qc_snapshot *snapshot = snapshot_of_range(16, 1000, 1);
  double values[200] = {UNTOUCHED};
  uint64_t weights[200] = {UNTOUCHED};
  size_t retained = 0;
  OK(qc_snapshot_retained(snapshot, &retained));
  CHECK(retained > 16 && retained < LENGTH(values));
  FAILS(qc_snapshot_items(snapshot, values, weights, retained - 1), QC_ERR_BUFFER_TOO_SMALL);
  CHECK(values[0] == UNTOUCHED && weights[0] == UNTOUCHED);
  OK(qc_snapshot_items(snapshot, values, weights, retained));
  uint64_t total = 0;
  for (size_t i = 0; i < retained; i++) {
    CHECK(i == 0 || values[i - 1] < values[i]);
    total += weights[i];
  }
  CHECK(total == 1000 && weights[retained] == 0);
  qc_snapshot_free(snapshot);
}

static void a_bad_argument_is_named_and_no_output_is_written(void) {
  qc_snapshot *snapshot = SNAPSHOT_OF(1, 2, 3);
  double out[3] = {UNTOUCHED, UNTOUCHED, UNTOUCHED};
  const double phis[] = {NAN, -DBL_MIN, 1 + DBL_EPSILON, INFINITY};
  for (size_t i = 0; i < LENGTH(phis); i++) {
    const double last_is_bad[] = {0.5, phis[i]};
    FAILS(qc_snapshot_quantile(snapshot, phis[i], QC_INCLUSIVE, out), QC_ERR_INVALID_PHI);
    FAILS(qc_snapshot_quantiles(snapshot, last_is_bad, 2, QC_INCLUSIVE, out), QC_ERR_INVALID_PHI);
  }
  const double splits[][2] = {{2, 1}, {1, 1}, {-0.0, 0.0}, {1, NAN}, {NAN, 1}};
  for (size_t i = 0; i < LENGTH(splits); i++) {
    FAILS(qc_snapshot_cdf(snapshot, splits[i], 2, QC_INCLUSIVE, out), QC_ERR_INVALID_SPLITS);
    FAILS(qc_snapshot_pmf(snapshot, splits[i], 2, QC_INCLUSIVE, out), QC_ERR_INVALID_SPLITS);
  }
  const double good[] = {0.25, 0.5};
  const array_query queries[] = {qc_snapshot_quantiles, qc_snapshot_cdf, qc_snapshot_pmf};
  for (size_t i = 0; i < LENGTH(queries); i++) {
    FAILS(queries[i](snapshot, good, 2, 2, out), QC_ERR_INVALID_MODE);
    FAILS(queries[i](snapshot, good, SIZE_MAX, QC_INCLUSIVE, out), QC_ERR_INVALID_ARRAY);
  }
  FAILS(qc_snapshot_quantile(snapshot, 0.5, 2, out), QC_ERR_INVALID_MODE);
  FAILS(qc_snapshot_rank(snapshot, 1, UINT32_MAX, out), QC_ERR_INVALID_MODE);
  FAILS(qc_snapshot_rank(snapshot, NAN, QC_INCLUSIVE, out), QC_ERR_NAN_ARGUMENT);
  CHECK(out[0] == UNTOUCHED && out[1] == UNTOUCHED && out[2] == UNTOUCHED);
  qc_snapshot_free(snapshot);
}

int main(void) {
  RUN(an_empty_snapshot_has_a_count_and_no_values);
  RUN(nan_is_skipped);
  RUN(infinities_and_subnormals_are_ordinary_values);
  RUN(the_two_zeros_are_equal);
  RUN(phi_0_and_1_give_the_exact_extremes_in_both_modes);
  RUN(each_percent_of_a_hundred_values_is_exact_despite_rounding);
  RUN(an_outlier_is_not_interpolated_and_quantiles_are_monotone);
  RUN(ties_fall_on_the_side_of_a_split_that_the_mode_says);
  RUN(quantiles_may_overwrite_their_phis);
  RUN(answers_are_exact_below_2k_values_and_within_the_bound_above);
  RUN(items_ascend_and_their_weights_add_up_to_the_count);
  RUN(a_bad_argument_is_named_and_no_output_is_written);
  return 0;
}
