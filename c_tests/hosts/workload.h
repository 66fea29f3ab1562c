/* What each kind of host has to get right. */

#ifndef QC_TESTS_HOSTS_WORKLOAD_H
#define QC_TESTS_HOSTS_WORKLOAD_H

#include <sys/wait.h>
#include <unistd.h>

#include "../check.h"

enum { STEP = 7919 /* A prime, so that multiples of it visit every number below n. */ };

static inline uint64_t digest_of(const qc_snapshot *snapshot) {
  uint64_t digest = 0;
  for (uint32_t format = QC_FORMAT_CLASSIC; format <= QC_FORMAT_KLL; format++) {
    const bytes written = bytes_of(snapshot, format);
    for (size_t i = 0; i < written.len; i++) {
      digest = digest * 1099511628211U + written.data[i];
    }
    qc_snapshot *copy = NULL;
    OK(qc_snapshot_deserialize(written.data, written.len, &copy));
    CHECK(count_of(copy) == count_of(snapshot));
    qc_snapshot_free(copy);
    free(written.data);
  }
  return digest;
}

/* Takes the numbers 1 to n through every kind of call of an empty sketch, which it leaves empty,
   and checks the answers. Returns a digest of the bytes. */
static inline uint64_t exercise(qc_sketch *sketch, int n) {
  double *values = malloc(n * sizeof(double));
  CHECK(values != NULL);
  for (int i = 0; i < n; i++) {
    values[i] = (double)((int64_t)i * STEP % n + 1);
  }
  qc_writer *writer = new_writer(sketch);
  qc_reader *reader = new_reader(sketch, 0);
  const int third = n / 3;
  for (int i = 0; i < third; i++) {
    OK(qc_writer_update(writer, values[i]));
  }
  qc_snapshot *early = NULL;
  OK(qc_sketch_drain(sketch, &early));
  OK(qc_writer_update_many(writer, values + third, n - third - 1));
  OK(qc_writer_update_weighted(writer, values[n - 1], 1));
  OK(qc_sketch_merge(sketch, early));
  qc_writer_unregister(writer);
  free(values);

  const qc_snapshot *view = NULL;
  OK(qc_reader_view(reader, &view));
  /* Asked often enough, a snapshot builds an index. */
  for (int round = 0; round < 200; round++) {
    check_one_to_n(view, n, 3);
  }
  qc_snapshot *all = NULL;
  qc_snapshot *merged = NULL;
  OK(qc_sketch_drain(sketch, &all));
  OK(qc_snapshot_merge(all, early, &merged));
  CHECK(count_of(merged) == (uint64_t)(n + third));
  const uint64_t digest = digest_of(merged);
  qc_snapshot_free(merged);
  qc_snapshot_free(all);
  qc_snapshot_free(early);
  qc_reader_unregister(reader);
  return digest;
}

static inline uint64_t exercise_new(uint32_t k, uint32_t b, int n) {
  qc_sketch *sketch = new_sketch(k, b);
  const uint64_t digest = exercise(sketch, n);
  qc_sketch_free(sketch);
  return digest;
}

static inline void await(pid_t child) {
  int status = 0;
  CHECK(child > 0 && waitpid(child, &status, 0) == child);
  CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

/* Runs `work` in a child process, which must succeed. The alarm only turns a hang into a failure.
 */
static inline void in_a_child(void (*work)(void)) {
  fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    alarm(600);
    work();
    fflush(stdout);
    _exit(0);
  }
  await(child);
}

#define RUN_APART(test) (puts(#test), in_a_child(test))

#endif
