/* A process that really reaches its limit of address space. */

#include <sys/resource.h>

#include "workload.h"

enum { K = 32768, CRUMBS = 128, CRUMB = 8192, ENOUGH = 100 * K };

/* Leaves the heap room for small allocations, which the library needs, and for nothing else. */
static void exhaust_memory(void) {
  static void *volatile crumbs[CRUMBS];
  for (int i = 0; i < CRUMBS; i++) {
    crumbs[i] = malloc(CRUMB);
  }
  for (int i = 0; i < CRUMBS; i += 2) {
    free(crumbs[i]);
  }
  struct rlimit limit;
  CHECK(getrlimit(RLIMIT_AS, &limit) == 0);
  limit.rlim_cur = 0;
  CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

static void restore_memory(void) {
  struct rlimit limit;
  CHECK(getrlimit(RLIMIT_AS, &limit) == 0);
  limit.rlim_cur = limit.rlim_max;
  CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

static void calls_fail_cleanly_and_go_on_when_memory_is_back(void) {
  qc_sketch *sketch = new_sketch(K, 1024);
  qc_writer *writer = new_writer(sketch);
  int accepted = 3 * K;
  write_range(writer, 1, accepted);

  exhaust_memory();
  qc_status status = QC_OK;
  while (status == QC_OK && accepted < ENOUGH) {
    status = qc_writer_update(writer, accepted + 1);
    accepted += status == QC_OK;
  }
  FAILS(status, QC_ERR_OUT_OF_MEMORY);
  qc_snapshot *drained = NULL;
  FAILS(qc_sketch_drain(sketch, &drained), QC_ERR_OUT_OF_MEMORY);
  FAILS(qc_writer_flush(writer), QC_ERR_OUT_OF_MEMORY);
  qc_writer_unregister(writer);
  restore_memory();

  writer = new_writer(sketch);
  write_range(writer, accepted + 1, ENOUGH);
  qc_snapshot *all = finish(sketch, writer);
  check_one_to_n(all, ENOUGH, 3);
  qc_snapshot_free(all);
}

int main(void) {
  RUN(calls_fail_cleanly_and_go_on_when_memory_is_back);
  return 0;
}
