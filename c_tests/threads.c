/* Many threads on one sketch or one snapshot at once. */

#include "check.h"

enum { TOTAL = 256000, MOST_WRITERS = 64 };

/* Writers that share out the numbers 1 to TOTAL. */
typedef struct {
  qc_sketch *sketch;
  int writers;
  pthread_t threads[MOST_WRITERS];
  /* These two are accessed atomically. */
  int started;
  int finished;
} team;

static void *write_share(void *argument) {
  team *crew = argument;
  const int index = __atomic_fetch_add(&crew->started, 1, __ATOMIC_RELAXED);
  const int share = TOTAL / crew->writers;
  qc_writer *writer = new_writer(crew->sketch);
  write_range(writer, index * share + 1, (index + 1) * share);
  qc_writer_unregister(writer);
  __atomic_fetch_add(&crew->finished, 1, __ATOMIC_RELEASE);
  return NULL;
}

static void start_team(team *crew, qc_config *config, int writers) {
  *crew = (team){.sketch = sketch_from(config), .writers = writers};
  for (int i = 0; i < writers; i++) {
    crew->threads[i] = start(write_share, crew);
  }
}

static bool is_writing(team *crew) {
  sched_yield();
  return __atomic_load_n(&crew->finished, __ATOMIC_ACQUIRE) < crew->writers;
}

static qc_snapshot *finish_team(team *crew) {
  for (int i = 0; i < crew->writers; i++) {
    join(crew->threads[i]);
  }
  return finish(crew->sketch, NULL);
}

static void a_reader_sees_a_growing_count_and_no_value_is_lost(void) {
  const int sizes[] = {1, 2, 8, MOST_WRITERS};
  for (size_t i = 0; i < LENGTH(sizes); i++) {
    team crew;
    start_team(&crew, seeded_config(256, 16), sizes[i]);
    qc_reader *reader = new_reader(crew.sketch, 0);
    for (uint64_t seen = 0; is_writing(&crew);) {
      const uint64_t now = visible_count(reader);
      CHECK(seen <= now && now <= TOTAL);
      seen = now;
    }
    CHECK(visible_count(reader) == TOTAL && gauge(qc_sketch_holes, crew.sketch) == 0);
    qc_reader_unregister(reader);
    qc_snapshot *all = finish_team(&crew);
    check_one_to_n(all, TOTAL, 3);
    qc_snapshot_free(all);
  }
}

static void drains_add_up_to_the_total(void) {
  team crew;
  start_team(&crew, seeded_config(64, 8), 8);
  uint64_t total = 0;
  while (is_writing(&crew)) {
    qc_snapshot *drained = NULL;
    OK(qc_sketch_drain(crew.sketch, &drained));
    total += count_of(drained);
    qc_snapshot_free(drained);
  }
  qc_snapshot *rest = finish_team(&crew);
  CHECK(total + count_of(rest) == TOTAL);
  qc_snapshot_free(rest);
}

static void merges_into_a_live_sketch_are_all_counted(void) {
  qc_snapshot *thousand = snapshot_of_range(32, 1, 1000);
  team crew;
  start_team(&crew, seeded_config(64, 8), 8);
  uint64_t total = TOTAL;
  do {
    OK(qc_sketch_merge(crew.sketch, thousand));
    total += 1000;
  } while (is_writing(&crew));
  qc_snapshot *all = finish_team(&crew);
  CHECK(count_of(all) == total);
  qc_snapshot_free(all);
  qc_snapshot_free(thousand);
}

static void with_holes_the_count_is_exact_and_answers_come_from_the_stream(void) {
  qc_config *config = seeded_config(64, 8);
  OK(qc_config_set_allow_holes(config, true));
  team crew;
  start_team(&crew, config, 8);
  qc_snapshot *all = finish_team(&crew);
  CHECK(count_of(all) == TOTAL);
  for (int percent = 0; percent <= 100; percent++) {
    const double value = quantile_of(all, percent / 100.0);
    CHECK(value >= 1 && value <= TOTAL && value == floor(value));
  }
  qc_snapshot_free(all);
}

enum { QUESTIONS = 1000 };

static void *ask_many(void *snapshot) {
  double *answers = malloc(QUESTIONS * sizeof *answers);
  for (int i = 0; i < QUESTIONS; i++) {
    answers[i] = quantile_of(snapshot, (double)i / QUESTIONS);
  }
  return answers;
}

static void four_threads_get_identical_answers_from_one_snapshot(void) {
  qc_snapshot *shared = snapshot_of_range(1024, 1, TOTAL);
  qc_snapshot *twin = snapshot_of_range(1024, 1, TOTAL);
  pthread_t threads[4];
  for (size_t i = 0; i < LENGTH(threads); i++) {
    threads[i] = start(ask_many, shared);
  }
  for (size_t i = 0; i < LENGTH(threads); i++) {
    double *answers = join(threads[i]);
    for (int question = 0; question < QUESTIONS; question++) {
      CHECK(answers[question] == quantile_of(twin, (double)question / QUESTIONS));
    }
    free(answers);
  }
  qc_snapshot_free(shared);
  qc_snapshot_free(twin);
}

int main(void) {
  RUN(a_reader_sees_a_growing_count_and_no_value_is_lost);
  RUN(drains_add_up_to_the_total);
  RUN(merges_into_a_live_sketch_are_all_counted);
  RUN(with_holes_the_count_is_exact_and_answers_come_from_the_stream);
  RUN(four_threads_get_identical_answers_from_one_snapshot);
  return 0;
}
