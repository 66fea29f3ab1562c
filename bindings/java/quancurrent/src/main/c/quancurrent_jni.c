// The native methods of io.github.quancurrent.Native: each makes one call of the C ABI and throws
// its failure. Nothing is cached, so no class loader is kept alive. Arrays are copied and never
// pinned, because a call may wait for another thread and must not stall the collector meanwhile.

#include <jni.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

// Written by javac, so that the compiler checks each signature against its Java declaration.
#include "io_github_quancurrent_Native.h"
#include "quancurrent.h"

enum {
  // Values copied for one update: 8 KiB, well inside the stack that the JVM keeps for native code.
  CHUNK_VALUES = 1024,
  // Snapshots up to this size are serialised in one pass, with no allocation.
  SMALL_BYTES = 4096,
};

#define NATIVE(type, name, ...)                                    \
  JNIEXPORT type JNICALL Java_io_github_quancurrent_Native_##name( \
      __attribute__((unused)) JNIEnv *env, __attribute__((unused)) jclass owner, ##__VA_ARGS__)

static const char *exception_for(qc_status status) {
  switch (status) {
    case QC_ERR_EMPTY:
      return "java/util/NoSuchElementException";
    case QC_ERR_OUT_OF_MEMORY:
      return "java/lang/OutOfMemoryError";
    case QC_ERR_COUNT_OVERFLOW:
      return "java/lang/ArithmeticException";
    case QC_ERR_BIND_FAILED:
    case QC_ERR_INTERNAL:
      return "java/lang/IllegalStateException";
    default:
      return "java/lang/IllegalArgumentException";
  }
}

// Returns whether the call succeeded; if not, an exception is pending.
static bool check(JNIEnv *env, qc_status status) {
  if (status == QC_OK) {
    return true;
  }
  jclass exception = (*env)->FindClass(env, exception_for(status));
  if (exception != NULL) {
    (*env)->ThrowNew(env, exception, qc_status_message(status));
  }
  return false;
}

static void *pointer(jlong handle) {
  return (void *)(intptr_t)handle;  // NOLINT(performance-no-int-to-ptr): Java has no pointers.
}

// The body of a method that returns the output of `call`, whose last argument is left off.
#define RETURN_OUTPUT(java_type, c_type, call, ...) \
  c_type out = 0;                                   \
  check(env, call(__VA_ARGS__, &out));              \
  return (java_type)out

// A method that takes a handle and nothing else.
#define GETTER(java_type, name, c_type, call) \
  NATIVE(java_type, name, jlong handle) { RETURN_OUTPUT(java_type, c_type, call, pointer(handle)); }

// The library

NATIVE(jstring, version) { return (*env)->NewStringUTF(env, qc_version()); }

NATIVE(jstring, kernelName) { return (*env)->NewStringUTF(env, qc_kernel_name()); }

NATIVE(jint, numaNodeCount) {
  uint32_t count = 0;
  check(env, qc_numa_node_count(&count));
  return (jint)count;
}

NATIVE(jint, numaNodeId, jint index) {
  RETURN_OUTPUT(jint, int32_t, qc_numa_node_id, (uint32_t)index);
}

NATIVE(void, numaBindThread, jint node) { check(env, qc_numa_bind_thread(node)); }

// Configs. A negative number becomes a huge one, which the library refuses.

NATIVE(jlong, configNew) {
  qc_config *config = NULL;
  check(env, qc_config_new(&config));
  return (jlong)config;
}

NATIVE(void, configSetK, jlong config, jint k) {
  check(env, qc_config_set_k(pointer(config), (uint32_t)k));
}

NATIVE(void, configSetLocalBuffer, jlong config, jint b) {
  check(env, qc_config_set_local_buffer(pointer(config), (uint32_t)b));
}

NATIVE(void, configSetGatherUnits, jlong config, jint per_node) {
  check(env, qc_config_set_gather_units(pointer(config), (uint32_t)per_node));
}

NATIVE(void, configSetAllowHoles, jlong config, jboolean allow) {
  check(env, qc_config_set_allow_holes(pointer(config), allow != JNI_FALSE));
}

NATIVE(void, configSetSeed, jlong config, jlong seed) {
  check(env, qc_config_set_seed(pointer(config), (uint64_t)seed));
}

NATIVE(void, configFree, jlong config) { qc_config_free(pointer(config)); }

// Sketches

GETTER(jlong, sketchNew, qc_sketch *, qc_sketch_new)
GETTER(jlong, sketchSnapshot, qc_snapshot *, qc_sketch_snapshot)
GETTER(jlong, sketchDrain, qc_snapshot *, qc_sketch_drain)
GETTER(jlong, sketchRelaxation, uint64_t, qc_sketch_relaxation)
GETTER(jlong, sketchK, uint32_t, qc_sketch_k)
GETTER(jlong, sketchLocalBuffer, uint32_t, qc_sketch_local_buffer)
GETTER(jlong, sketchGatherUnits, uint32_t, qc_sketch_gather_units)
GETTER(jlong, sketchMemoryUsage, uint64_t, qc_sketch_memory_usage)
GETTER(jlong, sketchBatches, uint64_t, qc_sketch_batches)
GETTER(jlong, sketchHoles, uint64_t, qc_sketch_holes)

NATIVE(void, sketchMerge, jlong sketch, jlong snapshot) {
  check(env, qc_sketch_merge(pointer(sketch), pointer(snapshot)));
}

NATIVE(void, sketchFree, jlong sketch) { qc_sketch_free(pointer(sketch)); }

// Writers

GETTER(jlong, writerNode, int32_t, qc_writer_node)

NATIVE(jlong, writerRegister, jlong sketch, jint node) {
  RETURN_OUTPUT(jlong, qc_writer *, qc_writer_register, pointer(sketch), node);
}

NATIVE(jint, writerUpdateSome, jlong writer, jdoubleArray values, jint offset, jint length) {
  _Alignas(64) double chunk[CHUNK_VALUES];
  const jint count = length < CHUNK_VALUES ? length : CHUNK_VALUES;
  (*env)->GetDoubleArrayRegion(env, values, offset, count, chunk);
  if ((*env)->ExceptionCheck(env)) {
    return 0;
  }
  RETURN_OUTPUT(jint, size_t, qc_writer_update_some, pointer(writer), chunk, (size_t)count);
}

NATIVE(void, writerUpdateWeighted, jlong writer, jdouble value, jlong weight) {
  check(env, qc_writer_update_weighted(pointer(writer), value, (uint64_t)weight));
}

NATIVE(void, writerFlush, jlong writer) { check(env, qc_writer_flush(pointer(writer))); }

NATIVE(void, writerUnregister, jlong writer) { qc_writer_unregister(pointer(writer)); }

// Readers

GETTER(jlong, readerView, const qc_snapshot *, qc_reader_view)
GETTER(jlong, readerRefreshes, uint64_t, qc_reader_refreshes)

NATIVE(jlong, readerRegister, jlong sketch, jdouble staleness) {
  RETURN_OUTPUT(jlong, qc_reader *, qc_reader_register, pointer(sketch), staleness);
}

NATIVE(jdouble, readerQuantile, jlong reader, jdouble phi, jint mode) {
  RETURN_OUTPUT(jdouble, double, qc_reader_quantile, pointer(reader), phi, (uint32_t)mode);
}

NATIVE(void, readerUnregister, jlong reader) { qc_reader_unregister(pointer(reader)); }

// Snapshots

GETTER(jlong, snapshotCount, uint64_t, qc_snapshot_count)
GETTER(jlong, snapshotK, uint32_t, qc_snapshot_k)
GETTER(jlong, snapshotRetained, size_t, qc_snapshot_retained)
GETTER(jlong, snapshotClone, qc_snapshot *, qc_snapshot_clone)
GETTER(jdouble, snapshotMin, double, qc_snapshot_min)
GETTER(jdouble, snapshotMax, double, qc_snapshot_max)
GETTER(jdouble, snapshotRankError, double, qc_snapshot_rank_error)

NATIVE(jdouble, snapshotQuantile, jlong snapshot, jdouble phi, jint mode) {
  RETURN_OUTPUT(jdouble, double, qc_snapshot_quantile, pointer(snapshot), phi, (uint32_t)mode);
}

NATIVE(jdouble, snapshotRank, jlong snapshot, jdouble value, jint mode) {
  RETURN_OUTPUT(jdouble, double, qc_snapshot_rank, pointer(snapshot), value, (uint32_t)mode);
}

typedef qc_status array_query(const qc_snapshot *, const double *, size_t, uint32_t, double *);

// Runs a query that gives `extra` more answers than it has arguments.
static jdoubleArray ask(JNIEnv *env, array_query *query, jlong snapshot, jdoubleArray arguments,
                        jint mode, jsize extra) {
  const jsize count = (*env)->GetArrayLength(env, arguments);
  double *in = malloc((2 * (size_t)count + 1) * sizeof(double));
  if (in == NULL) {
    check(env, QC_ERR_OUT_OF_MEMORY);
    return NULL;
  }
  double *out = in + count;
  jdoubleArray answers = NULL;
  (*env)->GetDoubleArrayRegion(env, arguments, 0, count, in);
  if (check(env, query(pointer(snapshot), in, (size_t)count, (uint32_t)mode, out))) {
    answers = (*env)->NewDoubleArray(env, count + extra);
  }
  if (answers != NULL) {
    (*env)->SetDoubleArrayRegion(env, answers, 0, count + extra, out);
  }
  free(in);
  return answers;
}

NATIVE(jdoubleArray, snapshotQuantiles, jlong snapshot, jdoubleArray phis, jint mode) {
  return ask(env, qc_snapshot_quantiles, snapshot, phis, mode, 0);
}

NATIVE(jdoubleArray, snapshotCdf, jlong snapshot, jdoubleArray splits, jint mode) {
  return ask(env, qc_snapshot_cdf, snapshot, splits, mode, 1);
}

NATIVE(jdoubleArray, snapshotPmf, jlong snapshot, jdoubleArray splits, jint mode) {
  return ask(env, qc_snapshot_pmf, snapshot, splits, mode, 1);
}

NATIVE(void, snapshotItems, jlong snapshot, jdoubleArray values, jlongArray weights) {
  const jsize count = (*env)->GetArrayLength(env, values);
  double *found = calloc((size_t)count + 1, sizeof(double));
  uint64_t *found_weights = calloc((size_t)count + 1, sizeof(uint64_t));
  const qc_status status =
      found == NULL || found_weights == NULL
          ? QC_ERR_OUT_OF_MEMORY
          : qc_snapshot_items(pointer(snapshot), found, found_weights, (size_t)count);
  if (check(env, status)) {
    (*env)->SetDoubleArrayRegion(env, values, 0, count, found);
    (*env)->SetLongArrayRegion(env, weights, 0, count, (const jlong *)found_weights);
  }
  free(found_weights);
  free(found);
}

NATIVE(jlong, snapshotMerge, jlong snapshot, jlong other) {
  RETURN_OUTPUT(jlong, qc_snapshot *, qc_snapshot_merge, pointer(snapshot), pointer(other));
}

NATIVE(jbyteArray, snapshotSerialize, jlong snapshot, jint format) {
  uint8_t small[SMALL_BYTES];
  uint8_t *large = NULL;
  size_t size = 0;
  qc_status status =
      qc_snapshot_serialize(pointer(snapshot), (uint32_t)format, small, sizeof small, &size);
  if (status == QC_ERR_BUFFER_TOO_SMALL) {
    large = size <= INT32_MAX ? malloc(size) : NULL;
    status = large == NULL
                 ? QC_ERR_OUT_OF_MEMORY
                 : qc_snapshot_serialize(pointer(snapshot), (uint32_t)format, large, size, &size);
  }
  jbyteArray bytes = check(env, status) ? (*env)->NewByteArray(env, (jsize)size) : NULL;
  if (bytes != NULL) {
    const uint8_t *written = large != NULL ? large : small;
    (*env)->SetByteArrayRegion(env, bytes, 0, (jsize)size, (const jbyte *)written);
  }
  free(large);
  return bytes;
}

NATIVE(jlong, snapshotDeserialize, jbyteArray bytes) {
  const jsize size = (*env)->GetArrayLength(env, bytes);
  // A private copy: another thread may change the array while it is being checked.
  uint8_t *copy = malloc((size_t)size + 1);
  if (copy == NULL) {
    check(env, QC_ERR_OUT_OF_MEMORY);
    return 0;
  }
  (*env)->GetByteArrayRegion(env, bytes, 0, size, (jbyte *)copy);
  qc_snapshot *snapshot = NULL;
  check(env, qc_snapshot_deserialize(copy, (size_t)size, &snapshot));
  free(copy);
  return (jlong)snapshot;
}

NATIVE(void, snapshotFree, jlong snapshot) { qc_snapshot_free(pointer(snapshot)); }
