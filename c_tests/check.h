/* What the C test programs share. A failed check ends the program. */

#ifndef QC_TESTS_CHECK_H
#define QC_TESTS_CHECK_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <float.h>
#include <math.h>
#include <pthread.h>
#include <quancurrent.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define CHECK(condition) check_that((condition), #condition, __FILE__, __LINE__)
#define FAILS(call, status) check_status((call), (status), #call, __FILE__, __LINE__)
#define OK(call) FAILS(call, QC_OK)
#define RUN(test) (puts(#test), fflush(stdout), test())

typedef qc_status (*array_query)(const qc_snapshot *, const double *, size_t, uint32_t, double *);

/* Outputs start as this, so that a test can tell that a failed call left them alone. */
enum { UNTOUCHED = 77 };

static inline void check_that(bool holds, const char *text, const char *file, int line) {
  if (!holds) {
    fprintf(stderr, "%s:%d: not true: %s\n", file, line, text);
    abort();
  }
}

static inline void check_status(qc_status got, qc_status expected, const char *call,
                                const char *file, int line) {
  if (got != expected) {
    fprintf(stderr, "%s:%d: %s\n  gave: %s\n  expected: %s\n", file, line, call,
            qc_status_message(got), qc_status_message(expected));
    abort();
  }
}

/* A recognisable address for handle outputs to start as. It is never dereferenced. */
static inline void *untouched_handle(void) {
  static double place;
  return &place;
}

static inline qc_config *seeded_config(uint32_t k, uint32_t b) {
  qc_config *config = NULL;
  OK(qc_config_new(&config));
  OK(qc_config_set_k(config, k));
  OK(qc_config_set_local_buffer(config, b));
  OK(qc_config_set_gather_units(config, 1));
  OK(qc_config_set_seed(config, 42));
  return config;
}

/* Takes the config. */
static inline qc_sketch *sketch_from(qc_config *config) {
  qc_sketch *sketch = NULL;
  OK(qc_sketch_new(config, &sketch));
  qc_config_free(config);
  return sketch;
}

static inline qc_sketch *new_sketch(uint32_t k, uint32_t b) {
  return sketch_from(seeded_config(k, b));
}

static inline qc_writer *new_writer(qc_sketch *sketch) {
  qc_writer *writer = NULL;
  OK(qc_writer_register(sketch, QC_NODE_AUTO, &writer));
  return writer;
}

static inline qc_reader *new_reader(const qc_sketch *sketch, double staleness) {
  qc_reader *reader = NULL;
  OK(qc_reader_register(sketch, staleness, &reader));
  return reader;
}

/* Writes the whole numbers from `first` to `last`, upwards or downwards. */
static inline void write_range(qc_writer *writer, int first, int last) {
  const int step = first <= last ? 1 : -1;
  for (int value = first; value != last + step; value += step) {
    OK(qc_writer_update(writer, value));
  }
}

static inline qc_snapshot *snapshot_of(const qc_sketch *sketch) {
  qc_snapshot *snapshot = NULL;
  OK(qc_sketch_snapshot(sketch, &snapshot));
  return snapshot;
}

/* Releases a sketch and its writer, and returns what they held. */
static inline qc_snapshot *finish(qc_sketch *sketch, qc_writer *writer) {
  qc_writer_unregister(writer);
  qc_snapshot *snapshot = snapshot_of(sketch);
  qc_sketch_free(sketch);
  return snapshot;
}

static inline qc_snapshot *snapshot_of_values(const double *values, size_t len) {
  qc_sketch *sketch = new_sketch(128, 16);
  qc_writer *writer = new_writer(sketch);
  OK(qc_writer_update_many(writer, values, len));
  return finish(sketch, writer);
}

#define SNAPSHOT_OF(...) \
  snapshot_of_values((const double[]){__VA_ARGS__}, LENGTH(((const double[]){__VA_ARGS__})))

static inline qc_snapshot *snapshot_of_range(uint32_t k, int first, int last) {
  qc_sketch *sketch = new_sketch(k, 4);
  qc_writer *writer = new_writer(sketch);
  write_range(writer, first, last);
  return finish(sketch, writer);
}

static inline uint64_t count_of(const qc_snapshot *snapshot) {
  uint64_t count = UNTOUCHED;
  OK(qc_snapshot_count(snapshot, &count));
  return count;
}

/* One of the snapshot's min, max and rank error. */
static inline double ask(qc_status (*query)(const qc_snapshot *, double *),
                         const qc_snapshot *snapshot) {
  double answer = NAN;
  OK(query(snapshot, &answer));
  return answer;
}

/* One of the sketch's counters. */
static inline uint64_t gauge(qc_status (*query)(const qc_sketch *, uint64_t *),
                             const qc_sketch *sketch) {
  uint64_t answer = UNTOUCHED;
  OK(query(sketch, &answer));
  return answer;
}

static inline double quantile_of(const qc_snapshot *snapshot, double phi) {
  double value = NAN;
  OK(qc_snapshot_quantile(snapshot, phi, QC_INCLUSIVE, &value));
  return value;
}

static inline uint64_t complete_count(const qc_sketch *sketch) {
  qc_snapshot *snapshot = snapshot_of(sketch);
  const uint64_t count = count_of(snapshot);
  qc_snapshot_free(snapshot);
  return count;
}

static inline uint64_t visible_count(qc_reader *reader) {
  const qc_snapshot *view = NULL;
  OK(qc_reader_view(reader, &view));
  return count_of(view);
}

/* Checks a snapshot of the numbers 1 to n, whose true ranks are known, against `bounds` times its
   stated error. One bound holds 99 times in 100, so runs that vary need more. */
static inline void check_one_to_n(const qc_snapshot *snapshot, int n, double bounds) {
  CHECK(count_of(snapshot) == (uint64_t)n);
  CHECK(ask(qc_snapshot_min, snapshot) == 1 && ask(qc_snapshot_max, snapshot) == n);
  const double allowed = bounds * ask(qc_snapshot_rank_error, snapshot) + 1.0 / n;
  for (int tenth = 1; tenth < 10; tenth++) {
    CHECK(fabs(quantile_of(snapshot, tenth / 10.0) / n - tenth / 10.0) <= allowed);
  }
}

typedef struct {
  uint8_t *data;
  size_t len;
} bytes;

/* The caller frees `data`, which has no spare room, so that a sanitizer sees any overrun. */
static inline bytes bytes_of(const qc_snapshot *snapshot, uint32_t format) {
  size_t needed = 0;
  FAILS(qc_snapshot_serialize(snapshot, format, NULL, 0, &needed), QC_ERR_BUFFER_TOO_SMALL);
  bytes result = {malloc(needed), 0};
  OK(qc_snapshot_serialize(snapshot, format, result.data, needed, &result.len));
  CHECK(result.len == needed);
  return result;
}

static inline pthread_t start(void *(*work)(void *), void *argument) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, work, argument) == 0);
  return thread;
}

static inline void *join(pthread_t thread) {
  void *result = NULL;
  CHECK(pthread_join(thread, &result) == 0);
  return result;
}

#endif
