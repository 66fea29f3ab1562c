/* Threads with 64 KiB of stack, which also make the process's first calls. */

#include "workload.h"

enum { STACK = 64 << 10, LARGEST_K = 32768 };

static void on_a_small_stack(void *(*work)(void *)) {
  pthread_attr_t attributes;
  pthread_t thread;
  CHECK(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, STACK) == 0);
  CHECK(pthread_create(&thread, &attributes, work, NULL) == 0);
  join(thread);
  pthread_attr_destroy(&attributes);
}

static void *use_the_largest_k(void *unused) {
  const uint32_t local_buffers[] = {1, 1024, 2 * LARGEST_K};
  for (size_t i = 0; i < 2 * LENGTH(local_buffers); i++) {
    qc_config *config = seeded_config(LARGEST_K, local_buffers[i / 2]);
    OK(qc_config_set_allow_holes(config, i % 2));
    qc_sketch *sketch = sketch_from(config);
    exercise(sketch, 15 * LARGEST_K);
    qc_sketch_free(sketch);
  }
  return unused;
}

static void *carry_through_every_level(void *unused) {
  const uint32_t ks[] = {2, LARGEST_K};
  for (size_t i = 0; i < LENGTH(ks); i++) {
    qc_sketch *sketch = new_sketch(ks[i], 4);
    qc_writer *writer = new_writer(sketch);
    const uint64_t all_levels_full = ((uint64_t)1 << 62) - 1;
    OK(qc_writer_update_weighted(writer, 0, all_levels_full));
    qc_snapshot *before = snapshot_of(sketch);
    write_range(writer, 1, 4 * (int)ks[i]);
    qc_snapshot *after = finish(sketch, writer);
    CHECK(count_of(after) == all_levels_full + 4 * (uint64_t)ks[i]);
    digest_of(before);
    qc_snapshot_free(before);
    qc_snapshot_free(after);
  }
  return unused;
}

static void every_call_fits_at_the_largest_k(void) { on_a_small_stack(use_the_largest_k); }

static void a_batch_that_is_carried_through_every_level_fits(void) {
  on_a_small_stack(carry_through_every_level);
}

int main(void) {
  RUN(every_call_fits_at_the_largest_k);
  RUN(a_batch_that_is_carried_through_every_level_fits);
  return 0;
}
