/* Several threads feed one sketch while another reads percentiles from it.
 *
 *   demo         the values are latencies that the writers measure: nanoseconds to format a number
 *   demo FILE    the values are the file's little-endian doubles
 */

#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <quancurrent.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WRITERS = 4, BATCH = 8192, LATENCIES = 4000000 };

static qc_sketch *sketch;
static atomic_bool writing = true;

static void require(bool holds, const char *subject, const char *problem) {
  if (!holds) {
    fprintf(stderr, "demo: %s: %s\n", subject, problem);
    exit(1);
  }
}

static void check(qc_status status) {
  require(status == QC_OK, "quancurrent", qc_status_message(status));
}

static int64_t nanoseconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static double measure_latency(size_t request) {
  char reply[32];
  const int64_t start = nanoseconds(CLOCK_MONOTONIC);
  require(snprintf(reply, sizeof reply, "%g", (double)request / 7) > 0, "snprintf", "failed");
  return (double)(nanoseconds(CLOCK_MONOTONIC) - start);
}

/* One writer's part of the values. The demo keeps them all, but only to find the exact answers. */
typedef struct {
  double *values;
  size_t len;
  bool measure;
  int64_t sketch_time;
} share;

/* Each writing thread registers a writer of its own. */
static void *write_values(void *argument) {
  share *mine = argument;
  qc_writer *writer;
  check(qc_writer_register(sketch, QC_NODE_AUTO, &writer));
  for (size_t done = 0; done < mine->len; done += BATCH) {
    double *batch = mine->values + done;
    const size_t len = mine->len - done < BATCH ? mine->len - done : BATCH;
    for (size_t i = 0; mine->measure && i < len; i++) {
      batch[i] = measure_latency(done + i);
    }
    const int64_t start = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    check(qc_writer_update_many(writer, batch, len));
    mine->sketch_time += nanoseconds(CLOCK_THREAD_CPUTIME_ID) - start;
  }
  qc_writer_unregister(writer);
  return NULL;
}

/* A reader never holds up a writer. This one looks again once the count has grown by 1%. */
static void *print_live(void *unused) {
  qc_reader *reader;
  check(qc_reader_register(sketch, 0.01, &reader));
  do {
    nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
    const qc_snapshot *view;
    uint64_t count;
    double at[3];
    check(qc_reader_view(reader, &view));
    check(qc_snapshot_count(view, &count));
    if (count > 0) {
      check(qc_snapshot_quantiles(view, (double[]){0.5, 0.99, 0.999}, 3, QC_INCLUSIVE, at));
      printf("live: %9" PRIu64 " values   p50 %-8g p99 %-8g p99.9 %g\n", count, at[0], at[1],
             at[2]);
    }
  } while (writing);
  qc_reader_unregister(reader);
  return unused;
}

static int nan_last(const void *left, const void *right) {
  const double a = *(const double *)left;
  const double b = *(const double *)right;
  return isnan(a) || isnan(b) ? !isnan(b) - !isnan(a) : (a > b) - (a < b);
}

/* A snapshot has every value written so far. */
static void print_result(double *values, size_t len) {
  qc_snapshot *snapshot;
  uint64_t count;
  double error;
  check(qc_sketch_snapshot(sketch, &snapshot));
  check(qc_snapshot_count(snapshot, &count));
  check(qc_snapshot_rank_error(snapshot, &error));
  require(count > 0, "no quantiles", "every value is NaN");
  printf("\ncount: %" PRIu64 " (%" PRIu64 " NaN skipped)\n", count, len - count);
  printf("rank error: at most %.6f, at 99%% confidence\n", error);

  qsort(values, len, sizeof *values, nan_last);
  printf("\n%8s %14s %14s\n", "phi", "estimate", "exact");
  const uint64_t thousandths[] = {0, 250, 500, 750, 900, 990, 999, 1000};
  for (size_t i = 0; i < sizeof thousandths / sizeof *thousandths; i++) {
    const double phi = (double)thousandths[i] / 1000;
    const uint64_t rank = (thousandths[i] * count + 999) / 1000;
    double estimate;
    check(qc_snapshot_quantile(snapshot, phi, QC_INCLUSIVE, &estimate));
    printf("%8g %14.8g %14.8g\n", phi, estimate, values[rank > 0 ? rank - 1 : 0]);
  }
  qc_snapshot_free(snapshot);
}

static double *read_doubles(const char *path, size_t *len) {
  FILE *file = fopen(path, "rb");
  require(file != NULL, path, strerror(errno));
  char *content = NULL;
  size_t size = 0;
  for (size_t room = 1 << 20; !feof(file); room *= 2) {
    content = realloc(content, room);
    require(content != NULL, path, "too large for memory");
    size += fread(content + size, 1, room - size, file);
    require(!ferror(file), path, strerror(errno));
  }
  fclose(file);
  require(size > 0, path, "the file is empty");
  require(size % sizeof(double) == 0, path, "not doubles: the size is not a multiple of 8 bytes");
  *len = size / sizeof(double);
  return (double *)content;
}

int main(int argc, char **argv) {
  require(argc <= 2, "usage", "demo [file of little-endian doubles]");
  const bool measure = argc < 2;
  size_t len = LATENCIES;
  double *values = measure ? malloc(len * sizeof *values) : read_doubles(argv[1], &len);
  require(values != NULL, "latencies", "out of memory");
  printf("%d writers record %s\n", WRITERS,
         measure ? "the nanoseconds that snprintf takes" : argv[1]);

  qc_config *config;
  check(qc_config_new(&config));
  check(qc_config_set_k(config, 4096));
  check(qc_sketch_new(config, &sketch));
  qc_config_free(config);

  pthread_t reader;
  pthread_t writers[WRITERS];
  share shares[WRITERS];
  require(!pthread_create(&reader, NULL, print_live, NULL), "reader", "no thread");
  for (size_t i = 0; i < WRITERS; i++) {
    const size_t first = len * i / WRITERS;
    shares[i] = (share){values + first, len * (i + 1) / WRITERS - first, measure, 0};
    require(!pthread_create(&writers[i], NULL, write_values, &shares[i]), "writer", "no thread");
  }
  int64_t sketch_time = 0;
  for (size_t i = 0; i < WRITERS; i++) {
    pthread_join(writers[i], NULL);
    sketch_time += shares[i].sketch_time;
  }
  writing = false;
  pthread_join(reader, NULL);

  print_result(values, len);
  printf("\nthroughput: %.1f million values a second per core, inside qc_writer_update_many\n",
         (double)len * 1e3 / (double)sketch_time);
  printf("kernel: %s\n", qc_kernel_name());
  qc_sketch_free(sketch);
  free(values);
  return 0;
}
