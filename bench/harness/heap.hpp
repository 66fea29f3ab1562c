#pragma once

#include <cstdint>

namespace bench {

/// Counts what the whole process takes from malloc and mmap while the meter exists, so the figure
/// does not rest on any library's account of itself. One meter at a time.
class HeapMeter {
 public:
  explicit HeapMeter(bool enabled);
  HeapMeter(const HeapMeter &) = delete;
  HeapMeter &operator=(const HeapMeter &) = delete;
  ~HeapMeter();

  [[nodiscard]] static std::uint64_t held();
  /// The most that was held since the meter started, or since this was last called.
  static std::uint64_t take_peak();
};

}  // namespace bench
