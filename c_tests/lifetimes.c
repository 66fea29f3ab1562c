/* Handles are released in any order, and move between threads. */

#include "check.h"

enum { SKETCH, WRITER, READER, SNAPSHOT, HANDLES };

typedef struct {
  qc_sketch *sketch;
  qc_writer *writer;
  qc_reader *reader;
  qc_snapshot *snapshot;
  int written;
} handles;

static handles open_all(void) {
  qc_sketch *sketch = new_sketch(16, 4);
  handles all = {sketch, new_writer(sketch), new_reader(sketch, 0), NULL, 101};
  write_range(all.writer, 1, all.written);
  all.snapshot = snapshot_of(sketch);
  return all;
}

/* Uses each handle that is still open. */
static void *use_all(void *argument) {
  handles *all = argument;
  if (all->writer != NULL) {
    write_range(all->writer, all->written + 1, all->written + 101);
    OK(qc_writer_flush(all->writer));
    all->written += 101;
  }
  CHECK(all->sketch == NULL || complete_count(all->sketch) == (uint64_t)all->written);
  CHECK(all->reader == NULL || visible_count(all->reader) == (uint64_t)all->written);
  CHECK(all->snapshot == NULL || quantile_of(all->snapshot, 1) == 101);
  return NULL;
}

static void release(handles *all, int which) {
  if (which == SKETCH) {
    qc_sketch_free(all->sketch);
    all->sketch = NULL;
  } else if (which == WRITER) {
    qc_writer_unregister(all->writer);
    all->writer = NULL;
  } else if (which == READER) {
    qc_reader_unregister(all->reader);
    all->reader = NULL;
  } else {
    qc_snapshot_free(all->snapshot);
    all->snapshot = NULL;
  }
}

static void *release_all(void *all) {
  for (int which = 0; which < HANDLES; which++) {
    release(all, which);
  }
  return NULL;
}

static void whatever_is_released_first_the_rest_go_on_working(void) {
  for (int permutation = 0; permutation < 4 * 3 * 2; permutation++) {
    handles all = open_all();
    int remaining[] = {SKETCH, WRITER, READER, SNAPSHOT};
    for (int left = HANDLES, digits = permutation; left > 0; digits /= left--) {
      release(&all, remaining[digits % left]);
      remaining[digits % left] = remaining[left - 1];
      use_all(&all);
    }
  }
}

static void handles_pass_from_thread_to_thread(void) {
  handles all = open_all();
  for (int i = 0; i < 200; i++) {
    join(start(use_all, &all));
    use_all(&all);
  }
  join(start(release_all, &all));
}

static void *use_then_release(void *all) {
  for (int i = 0; i < 20; i++) {
    use_all(all);
  }
  return release_all(all);
}

static void a_sketch_is_freed_while_its_writer_and_reader_work(void) {
  for (int round = 0; round < 200; round++) {
    handles all = open_all();
    qc_sketch *sketch = all.sketch;
    all.sketch = NULL;
    const pthread_t thread = start(use_then_release, &all);
    for (int delay = 0; delay < round; delay++) {
      CHECK(gauge(qc_sketch_holes, sketch) == 0);
    }
    qc_sketch_free(sketch);
    join(thread);
  }
}

static void *write_one_value(void *sketch) {
  qc_writer *writer = new_writer(sketch);
  OK(qc_writer_update(writer, 1));
  qc_writer_unregister(writer);
  return NULL;
}

static void ten_thousand_short_lived_threads_leave_their_values_and_no_memory(void) {
  enum { THREADS = 10000, AT_ONCE = 8 };
  qc_sketch *sketch = new_sketch(16, 16);
  for (int started = 0; started < THREADS; started += AT_ONCE) {
    pthread_t threads[AT_ONCE];
    for (int i = 0; i < AT_ONCE; i++) {
      threads[i] = start(write_one_value, sketch);
    }
    for (int i = 0; i < AT_ONCE; i++) {
      join(threads[i]);
    }
  }
  CHECK(complete_count(sketch) == THREADS);
  /* A tenth of what the writers' buffers alone would take, had they been kept. */
  CHECK(gauge(qc_sketch_memory_usage, sketch) < sizeof(double) * 16 * THREADS / 10);
  qc_sketch_free(sketch);
}

int main(void) {
  RUN(whatever_is_released_first_the_rest_go_on_working);
  RUN(handles_pass_from_thread_to_thread);
  RUN(a_sketch_is_freed_while_its_writer_and_reader_work);
  RUN(ten_thousand_short_lived_threads_leave_their_values_and_no_memory);
  return 0;
}
