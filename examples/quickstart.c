/* The shortest use of the library from C. */

#include <quancurrent.h>
#include <stdio.h>
#include <stdlib.h>

static void check(qc_status status) {
  if (status != QC_OK) {
    fprintf(stderr, "%s\n", qc_status_message(status));
    exit(1);
  }
}

int main(void) {
  // README begin
  qc_sketch *sketch;
  qc_writer *writer;  // one for each writing thread
  qc_snapshot *snapshot;
  double p99;
  check(qc_sketch_new(NULL, &sketch));  // check() is yours: any status but QC_OK is an error
  check(qc_writer_register(sketch, QC_NODE_AUTO, &writer));
  for (int i = 1; i <= 1000; i++) {
    check(qc_writer_update(writer, i));
  }
  check(qc_sketch_snapshot(sketch, &snapshot));
  check(qc_snapshot_quantile(snapshot, 0.99, QC_INCLUSIVE, &p99));
  printf("p99 = %g\n", p99);
  qc_snapshot_free(snapshot);
  qc_writer_unregister(writer);
  qc_sketch_free(sketch);
  // README end
  return 0;
}
