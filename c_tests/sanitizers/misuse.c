/* Breaks the header's rules, so that the fault happens inside the Rust code. If a sanitizer stays
   silent about it, that code is not instrumented and the other runs prove nothing. */

#include "../check.h"

static void *set_k(void *config) {
  OK(qc_config_set_k(config, 128));
  return NULL;
}

int main(void) {
  qc_config *config = seeded_config(64, 16);
  const pthread_t rival = start(set_k, config);
  set_k(config);
  join(rival);

  qc_config_free(config);
  set_k(config);
  return 0;
}
