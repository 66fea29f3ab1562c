/* NUMA nodes, on whatever machine the library finds. It prints the nodes for its caller to check.
 */

#include "check.h"

enum { MOST_NODES = 1024, NO_SUCH_NODE = 5000 };

static int32_t nodes[MOST_NODES];
static uint32_t node_count;

/* Room for any kernel's CPUs. */
typedef struct {
  cpu_set_t parts[8];
} cpu_mask;

static cpu_mask affinity(void) {
  cpu_mask mask;
  CHECK(sched_getaffinity(0, sizeof mask, mask.parts) == 0);
  return mask;
}

static bool affinity_is(const cpu_mask *expected) {
  const cpu_mask actual = affinity();
  return CPU_EQUAL_S(sizeof actual, actual.parts, expected->parts);
}

static int32_t node_of(const qc_writer *writer) {
  int32_t node = UNTOUCHED;
  OK(qc_writer_node(writer, &node));
  return node;
}

static void *list_nodes_while_pinned(void *unused) {
  cpu_mask pinned = {0};
  const size_t cpu = (size_t)sched_getcpu();
  CPU_SET_S(cpu, sizeof pinned, pinned.parts);
  CHECK(sched_setaffinity(0, sizeof pinned, pinned.parts) == 0);
  OK(qc_numa_node_count(&node_count));
  CHECK(node_count >= 1 && node_count <= MOST_NODES);
  for (uint32_t i = 0; i < node_count; i++) {
    OK(qc_numa_node_id(i, &nodes[i]));
    CHECK(nodes[i] > (i == 0 ? -1 : nodes[i - 1]));
  }
  CHECK(affinity_is(&pinned));
  return unused;
}

/* This runs first, since the library reads the topology only once. */
static void a_pinned_first_caller_lists_the_nodes_and_stays_pinned(void) {
  join(start(list_nodes_while_pinned, NULL));
  printf("nodes:");
  for (uint32_t i = 0; i < node_count; i++) {
    printf(" %d", (int)nodes[i]);
  }
  printf(".\n");
}

static void a_node_that_does_not_exist_is_an_error(void) {
  const cpu_mask before = affinity();
  qc_sketch *sketch = sketch_from(NULL);
  qc_writer *writer = untouched_handle();
  uint32_t next = 0;
  for (int32_t node = -3; node <= NO_SUCH_NODE; node++) {
    if (next < node_count && node == nodes[next]) {
      next++;
    } else if (node != QC_NODE_AUTO) {
      FAILS(qc_writer_register(sketch, node, &writer), QC_ERR_INVALID_NODE);
      FAILS(qc_numa_bind_thread(node), QC_ERR_INVALID_NODE);
    }
  }
  int32_t id = UNTOUCHED;
  FAILS(qc_numa_node_id(node_count, &id), QC_ERR_INVALID_NODE);
  CHECK(writer == untouched_handle() && id == UNTOUCHED && affinity_is(&before));
  qc_sketch_free(sketch);
}

enum { PER_NODE = 50000 };

static void *write_share(void *writer) {
  int first = 1;
  for (uint32_t i = 0; nodes[i] != node_of(writer); i++) {
    first += PER_NODE;
  }
  write_range(writer, first, first + PER_NODE - 1);
  return writer;
}

static void each_node_gets_a_unit_and_nobody_is_bound(void) {
  const cpu_mask before = affinity();
  qc_sketch *sketch = new_sketch(1024, 16);
  static pthread_t threads[MOST_NODES];
  for (uint32_t i = 0; i < node_count; i++) {
    qc_writer *writer = NULL;
    OK(qc_writer_register(sketch, nodes[i], &writer));
    CHECK(node_of(writer) == nodes[i] && affinity_is(&before));
    threads[i] = start(write_share, writer);
  }
  static qc_writer *writers[MOST_NODES];
  for (uint32_t i = 0; i < node_count; i++) {
    writers[i] = join(threads[i]);
  }
  CHECK(gauge(qc_sketch_relaxation, sketch) == (uint64_t)node_count * (4 * 1024 + 16));
  qc_snapshot *all = finish(sketch, NULL);
  check_one_to_n(all, (int)node_count * PER_NODE, 3);
  qc_snapshot_free(all);
  for (uint32_t i = 0; i < node_count; i++) {
    qc_writer_unregister(writers[i]);
  }
}

static void a_bound_thread_is_detected_on_its_node_and_a_failed_binding_changes_nothing(void) {
  qc_sketch *sketch = sketch_from(NULL);
  int bound = 0;
  for (uint32_t i = 0; i < node_count; i++) {
    const cpu_mask before = affinity();
    const qc_status status = qc_numa_bind_thread(nodes[i]);
    if (status == QC_OK) {
      OK(qc_numa_bind_thread(QC_NODE_AUTO));
      qc_writer *writer = new_writer(sketch);
      CHECK(node_of(writer) == nodes[i]);
      qc_writer_unregister(writer);
      bound++;
    } else {
      CHECK(status == QC_ERR_BIND_FAILED && affinity_is(&before));
      printf("no usable CPU on node %d.\n", (int)nodes[i]);
    }
  }
  CHECK(bound >= 1);
  qc_sketch_free(sketch);
}

int main(void) {
  RUN(a_pinned_first_caller_lists_the_nodes_and_stays_pinned);
  RUN(a_node_that_does_not_exist_is_an_error);
  RUN(each_node_gets_a_unit_and_nobody_is_bound);
  RUN(a_bound_thread_is_detected_on_its_node_and_a_failed_binding_changes_nothing);
  return 0;
}
