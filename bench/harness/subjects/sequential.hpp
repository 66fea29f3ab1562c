#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "../fail.hpp"
#include "../trial.hpp"

namespace bench {

using Coin = std::minstd_rand;

/// Keeps every `step`th of the sorted values, from a random start.
inline void sample(Values sorted, std::size_t step, Coin &coin, std::vector<double> &out) {
  const std::size_t first = std::uniform_int_distribution<std::size_t>(0, step - 1)(coin);
  out.resize(sorted.size() / step);
  for (std::size_t i = 0; i < out.size(); ++i) {
    out[i] = sorted[first + i * step];
  }
}

inline Coin make_coin(std::uint64_t seed, std::uint64_t stream) {
  std::seed_seq mixed{seed, stream};
  return Coin(mixed);
}

/// The sequential sketch that the paper starts from. Level 0 has fewer than 2k values in any order;
/// level i has weight 2^i, and k sorted values or none.
class Sequential {
 public:
  Sequential(std::size_t k, Coin coin) : k_(k), coin_(coin) {
    if (k == 0) {
      fail("a baseline needs k");
    }
  }

  void update(double value) {
    if (std::isnan(value)) {
      return;
    }
    base_.push_back(value);
    ++count_;
    if (base_.size() == 2 * k_) {
      std::sort(base_.begin(), base_.end());
      carry_base();
    }
  }

  /// Merges where `update` would sort. Not for a sketch that also takes `update`.
  void add_sorted(Values run) {
    count_ += run.size();
    while (!run.empty()) {
      const Values part = run.first(std::min(run.size(), 2 * k_ - base_.size()));
      run = run.subspan(part.size());
      merge(base_, part);
      std::swap(base_, merged_);
      if (base_.size() == 2 * k_) {
        carry_base();
      }
    }
  }

  /// Adds k sorted values of weight 2^level, for a level above 0.
  void add_level(Values run, std::size_t level) {
    count_ += run.size() << level;
    carry_.assign(run.begin(), run.end());
    carry_to(level);
  }

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] Values base() const { return base_; }
  /// Indexed by level; the first is always empty.
  [[nodiscard]] const std::vector<std::vector<double>> &levels() const { return levels_; }

 private:
  void merge(Values a, Values b) {
    merged_.resize(a.size() + b.size());
    std::merge(a.begin(), a.end(), b.begin(), b.end(), merged_.begin());
  }

  void carry_base() {
    sample(base_, 2, coin_, carry_);
    base_.clear();
    carry_to(1);
  }

  void carry_to(std::size_t level) {
    for (; level < levels_.size() && !levels_[level].empty(); ++level) {
      merge(levels_[level], carry_);
      levels_[level].clear();
      sample(merged_, 2, coin_, carry_);
    }
    levels_.resize(std::max(levels_.size(), level + 1));
    std::swap(levels_[level], carry_);
  }

  std::size_t k_;
  Coin coin_;
  std::uint64_t count_ = 0;
  std::vector<double> base_;
  std::vector<std::vector<double>> levels_;
  std::vector<double> carry_;
  std::vector<double> merged_;
};

/// The values of some sketches in one order, with running weights: a query is a binary search.
class SortedView {
 public:
  SortedView() = default;

  explicit SortedView(const std::vector<Sequential> &sketches) {
    std::vector<std::pair<double, std::uint64_t>> items;
    const auto merge_in = [&items](Values run, std::size_t level) {
      const auto before = static_cast<std::ptrdiff_t>(items.size());
      for (const double value : run) {
        items.emplace_back(value, std::uint64_t{1} << level);
      }
      std::inplace_merge(items.begin(), items.begin() + before, items.end(),
                         [](const auto &a, const auto &b) { return a.first < b.first; });
    };
    for (const Sequential &sketch : sketches) {
      std::vector<double> base(sketch.base().begin(), sketch.base().end());
      std::sort(base.begin(), base.end());
      merge_in(base, 0);
      for (std::size_t level = 1; level < sketch.levels().size(); ++level) {
        merge_in(sketch.levels()[level], level);
      }
    }
    for (const auto &[value, weight] : items) {
      count_ += weight;
      values_.push_back(value);
      ranks_.push_back(static_cast<double>(count_));
    }
  }

  [[nodiscard]] std::uint64_t count() const { return count_; }

  /// Inclusive; NaN if the view is empty or phi is above 1.
  [[nodiscard]] double quantile(double phi) const {
    const auto at =
        std::lower_bound(ranks_.begin(), ranks_.end(), phi * static_cast<double>(count_));
    return at == ranks_.end() ? std::nan("") : values_[at - ranks_.begin()];
  }

 private:
  std::uint64_t count_ = 0;
  std::vector<double> values_;
  std::vector<double> ranks_;
};

}  // namespace bench
