/* Shows ThreadSanitizer the three ways in which Rust's standard library orders threads out of its
   sight, so that no report needs suppressing. The linker's --wrap sends the calls here.

   The standard library comes compiled, so only its inline parts are instrumented. LOCK_CONTENDED
   and ONCE_CALL are the mangled names of two functions that are not inline. */

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

void __tsan_acquire(void *address);

/* Arc's last owner decrements the count and then takes an acquire fence, which the sanitizer
   ignores. The fence acquires what that decrement read. */

int64_t __real___tsan_atomic64_fetch_sub(void *address, int64_t amount, int order);

static _Thread_local void *decremented;

int64_t __wrap___tsan_atomic64_fetch_sub(void *address, int64_t amount, int order) {
  decremented = address;
  return __real___tsan_atomic64_fetch_sub(address, amount, order);
}

void __wrap___tsan_atomic_thread_fence(int order) {
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  if (order == __ATOMIC_ACQUIRE && decremented) {
    __tsan_acquire(decremented);
  }
  decremented = NULL;
}

/* A Mutex that had to wait acquires its lock word out of line. Its release is inline. */

void real_lock_contended(void *word) __asm__("__real_" LOCK_CONTENDED);
void lock_contended(void *word) __asm__("__wrap_" LOCK_CONTENDED);

void lock_contended(void *word) {
  real_lock_contended(word);
  __tsan_acquire(word);
}

/* A Once publishes its state out of line, for inline loads to acquire. Here it runs on a copy of
   the state, one thread at a time, and the copy is published after a release that the sanitizer
   sees. */

void __tsan_release(void *address);
void real_once_call(uint32_t *state, bool force, void *closure, const void *vtable,
                    const void *caller) __asm__("__real_" ONCE_CALL);
void once_call(uint32_t *state, bool force, void *closure, const void *vtable,
               const void *caller) __asm__("__wrap_" ONCE_CALL);

void once_call(uint32_t *state, bool force, void *closure, const void *vtable, const void *caller) {
  static pthread_mutex_t turn = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
  pthread_mutex_lock(&turn);
  uint32_t copy = __atomic_load_n(state, __ATOMIC_RELAXED);
  real_once_call(&copy, force, closure, vtable, caller);
  __tsan_release(state);
  __atomic_store_n(state, copy, __ATOMIC_RELEASE);
  pthread_mutex_unlock(&turn);
}
