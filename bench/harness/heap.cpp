// Replaces glibc's allocation functions, for this program and for the libraries that it loads.

#include "heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstddef>

namespace {

std::atomic<bool> counting{false};
// Signed, since a block from before the meter may be freed under it.
std::atomic<std::int64_t> held_bytes{0};
std::atomic<std::int64_t> peak_bytes{0};

void count(std::int64_t change) {
  if (counting.load(std::memory_order_relaxed)) {
    const std::int64_t now = held_bytes.fetch_add(change) + change;
    std::int64_t peak = peak_bytes.load();
    while (now > peak && !peak_bytes.compare_exchange_weak(peak, now)) {
    }
  }
}

/// What a block costs: its usable size and malloc's header.
std::int64_t cost(void *block) {
  if (block == nullptr || !counting.load(std::memory_order_relaxed)) {
    return 0;
  }
  return static_cast<std::int64_t>(malloc_usable_size(block) + sizeof(std::size_t));
}

void *counted(void *block) {
  count(cost(block));
  return block;
}

std::uint64_t at_least_zero(std::int64_t bytes) { return bytes > 0 ? bytes : 0; }

}  // namespace

// The names and signatures are glibc's.
// NOLINTBEGIN
extern "C" {

void *__libc_malloc(std::size_t size);
void *__libc_calloc(std::size_t items, std::size_t size);
void *__libc_realloc(void *block, std::size_t size);
void *__libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void *block);

void *malloc(std::size_t size) noexcept { return counted(__libc_malloc(size)); }

void *calloc(std::size_t items, std::size_t size) noexcept {
  return counted(__libc_calloc(items, size));
}

void *realloc(void *block, std::size_t size) noexcept {
  const std::int64_t before = cost(block);
  void *moved = __libc_realloc(block, size);
  if (moved != nullptr || size == 0) {
    count(cost(moved) - before);
  }
  return moved;
}

void *aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return counted(__libc_memalign(alignment, size));
}

int posix_memalign(void **out, std::size_t alignment, std::size_t size) noexcept {
  *out = aligned_alloc(alignment, size);
  return *out == nullptr ? ENOMEM : 0;
}

void free(void *block) noexcept {
  count(-cost(block));
  __libc_free(block);
}

// glibc's own mappings, for malloc and for stacks, do not come through here.
void *mmap(void *address, std::size_t size, int protection, int flags, int file,
           off_t offset) noexcept {
  void *start =
      reinterpret_cast<void *>(syscall(SYS_mmap, address, size, protection, flags, file, offset));
  if (start != MAP_FAILED) {
    count(static_cast<std::int64_t>(size));
  }
  return start;
}

int munmap(void *start, std::size_t size) noexcept {
  count(-static_cast<std::int64_t>(size));
  return static_cast<int>(syscall(SYS_munmap, start, size));
}
}
// NOLINTEND

namespace bench {

HeapMeter::HeapMeter(bool enabled) {
  held_bytes = 0;
  peak_bytes = 0;
  counting = enabled;
}

HeapMeter::~HeapMeter() { counting = false; }

std::uint64_t HeapMeter::held() { return at_least_zero(held_bytes); }

std::uint64_t HeapMeter::take_peak() { return at_least_zero(peak_bytes.exchange(held_bytes)); }

}  // namespace bench
