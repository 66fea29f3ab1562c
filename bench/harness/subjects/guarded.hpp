#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "../subject.hpp"
#include "sequential.hpp"

namespace bench {

/// A count that readers poll, kept clear of the cache lines that every update writes.
struct alignas(128) OwnLine {
  std::atomic<std::uint64_t> value{0};
};

struct NoMutex {
  void lock() {}
  void unlock() {}
};

/// Sequential sketches, each behind a lock, that are merged on read. One with `NoMutex` is the
/// sequential baseline, one with a mutex the locked baseline, and one for each writer the third.
template <class Mutex>
class Guarded : public Subject {
 public:
  Guarded(std::size_t k, std::size_t shards, std::uint64_t seed) {
    for (std::size_t shard = 0; shard < shards; ++shard) {
      shards_.push_back(std::make_unique<Shard>(Sequential(k, make_coin(seed, shard))));
    }
  }

  std::unique_ptr<Writer> writer(std::size_t thread) override {
    return std::make_unique<ShardWriter>(shard(thread));
  }

  std::unique_ptr<Reader> reader(double staleness) override {
    return std::make_unique<CachingReader>(*this, staleness);
  }

  std::uint64_t summarize(Values phis, std::span<double> out) override {
    const SortedView all = view();
    std::transform(phis.begin(), phis.end(), out.begin(),
                   [&all](double phi) { return all.quantile(phi); });
    return all.count();
  }

 protected:
  class Shard {
   public:
    explicit Shard(Sequential sketch) : sketch_(std::move(sketch)) {}

    template <class Change>
    void change(Change apply) {
      const std::lock_guard lock(mutex_);
      apply(sketch_);
      count_.value.store(sketch_.count(), std::memory_order_relaxed);
    }

    Sequential copy() {
      const std::lock_guard lock(mutex_);
      return sketch_;
    }

    [[nodiscard]] std::uint64_t count() const {
      return count_.value.load(std::memory_order_relaxed);
    }

   private:
    OwnLine count_;
    Sequential sketch_;
    Mutex mutex_;
  };

  Shard &shard(std::size_t thread) { return *shards_[thread % shards_.size()]; }

 private:
  class ShardWriter final : public Writer {
   public:
    explicit ShardWriter(Shard &shard) : shard_(shard) {}

    void update_many(Values values) override {
      shard_.change([values](Sequential &sketch) {
        for (const double value : values) {
          sketch.update(value);
        }
      });
    }

    void update_each(Values values) override {
      for (const double value : values) {
        shard_.change([value](Sequential &sketch) { sketch.update(value); });
      }
    }

   private:
    Shard &shard_;
  };

  /// Keeps its view by the same rule as Quancurrent's readers.
  class CachingReader final : public Reader {
   public:
    CachingReader(Guarded &source, double staleness) : source_(source), staleness_(staleness) {}

    void quantiles(Values phis, std::span<double> out) override {
      for (std::size_t i = 0; i < phis.size(); ++i) {
        if (static_cast<double>(source_.count()) > fresh_until_) {
          view_ = source_.view();
          fresh_until_ = (1 + staleness_) * static_cast<double>(view_.count());
          ++refreshes_;
        }
        out[i] = view_.quantile(phis[i]);
      }
    }

    [[nodiscard]] std::uint64_t refreshes() const override { return refreshes_; }

   private:
    Guarded &source_;
    double staleness_;
    SortedView view_;
    double fresh_until_ = 0;
    std::uint64_t refreshes_ = 0;
  };

  [[nodiscard]] std::uint64_t count() const {
    std::uint64_t total = 0;
    for (const auto &shard : shards_) {
      total += shard->count();
    }
    return total;
  }

  /// Holds a lock only to copy, not to merge.
  SortedView view() {
    std::vector<Sequential> copies;
    for (const auto &shard : shards_) {
      copies.push_back(shard->copy());
    }
    return SortedView(copies);
  }

  std::vector<std::unique_ptr<Shard>> shards_;
};

}  // namespace bench
