// Quancurrent for C++17: a quantiles sketch that many threads can write and read at once.
//
// Every type owns one handle of the C ABI and can be moved but not copied. They may be destroyed in
// any order. A call that fails throws quancurrent::Error, and so does a call on a moved-from
// object.
//
// A Sketch or a Snapshot may be used by any number of threads at once. A Writer or a Reader serves
// one thread at a time.

#ifndef QUANCURRENT_HPP
#define QUANCURRENT_HPP

#include <quancurrent.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace quancurrent {

/// A failed call. `what()` names the cause and the valid range.
class Error : public std::runtime_error {
 public:
  explicit Error(qc_status status)
      : std::runtime_error(qc_status_message(status)), status_(status) {}

  /// One of the C ABI's `QC_ERR_*` numbers.
  [[nodiscard]] qc_status status() const noexcept { return status_; }

 private:
  qc_status status_;
};

/// Apache DataSketches' compact formats.
enum class Format : std::uint32_t { classic = QC_FORMAT_CLASSIC, kll = QC_FORMAT_KLL };

namespace detail {

inline void check(qc_status status) {
  if (status != QC_OK) {
    throw Error(status);
  }
}

/// Calls a C function whose last argument is its one output.
template <class Output, class Function, class... Arguments>
Output get(Function function, Arguments... arguments) {
  Output output{};
  check(function(arguments..., &output));
  return output;
}

template <auto Release>
struct Releaser {
  template <class T>
  void operator()(T *handle) const noexcept {
    Release(handle);
  }
};

template <class T, auto Release>
using Handle = std::unique_ptr<T, Releaser<Release>>;

constexpr std::uint32_t mode(bool inclusive) { return inclusive ? QC_INCLUSIVE : QC_EXCLUSIVE; }

/// Admits ranges whose elements convert to double.
template <class Range>
using IfRange = decltype(static_cast<double>(*std::begin(std::declval<Range &>())));

template <class Range>
using Data = decltype(std::data(std::declval<Range &>()));

template <class Range, class = void>
inline constexpr bool is_array_of_doubles = false;

template <class Range>
inline constexpr bool is_array_of_doubles<Range, std::void_t<Data<Range>>> =
    std::is_convertible_v<Data<Range>, const double *>;

/// Calls `use(pointer, size)` on the range's values, which are copied only if they must be.
template <class Range, class Use>
auto with_array(Range &range, Use use) {
  if constexpr (is_array_of_doubles<Range>) {
    return use(std::data(range), std::size(range));
  } else {
    std::vector<double> copy;
    for (auto &&value : range) {
      // NOLINTNEXTLINE(performance-inefficient-vector-operation): a range need not know its size
      copy.push_back(static_cast<double>(value));
    }
    return use(copy.data(), copy.size());
  }
}

}  // namespace detail

/// The version of the library that is loaded.
[[nodiscard]] inline std::string_view version() noexcept { return qc_version(); }

/// The vector kernel in use: "avx512", "avx2" or "portable".
[[nodiscard]] inline std::string_view kernel_name() noexcept { return qc_kernel_name(); }

namespace numa {

/// In place of a node's number: the node that the calling thread is on.
inline constexpr std::int32_t auto_node = QC_NODE_AUTO;

/// The numbers of the machine's NUMA nodes, ascending. They can have gaps.
[[nodiscard]] inline std::vector<std::int32_t> nodes() {
  std::vector<std::int32_t> ids(detail::get<std::uint32_t>(qc_numa_node_count));
  for (std::uint32_t index = 0; index < ids.size(); ++index) {
    ids[index] = detail::get<std::int32_t>(qc_numa_node_id, index);
  }
  return ids;
}

/// Confines the calling thread to the CPUs of a node.
inline void bind_thread(std::int32_t node) { detail::check(qc_numa_bind_thread(node)); }

}  // namespace numa

/// An immutable summary of a stream. Its queries have the names that Apache DataSketches gives
/// them.
///
/// The inclusive rank of x is the fraction of values <= x, and the exclusive rank the fraction < x.
/// On an empty snapshot, queries about values throw an Error with the status `QC_ERR_EMPTY`.
class Snapshot {
 public:
  /// Reads Apache DataSketches' classic or KLL sketch of doubles; it tells them apart by itself.
  [[nodiscard]] static Snapshot deserialize(const void *bytes, std::size_t size) {
    return make(qc_snapshot_deserialize, static_cast<const std::uint8_t *>(bytes), size);
  }

  /// The same, from a contiguous range of bytes such as a vector or a string.
  template <class Bytes, class = detail::Data<const Bytes>>
  [[nodiscard]] static Snapshot deserialize(const Bytes &bytes) {
    static_assert(sizeof(*std::data(bytes)) == 1, "deserialize takes a range of bytes");
    return deserialize(std::data(bytes), std::size(bytes));
  }

  [[nodiscard]] std::vector<std::uint8_t> serialize(Format format = Format::classic) const {
    const auto code = static_cast<std::uint32_t>(format);
    std::size_t size = 0;
    const qc_status status = qc_snapshot_serialize(handle(), code, nullptr, 0, &size);
    if (status != QC_ERR_BUFFER_TOO_SMALL) {
      detail::check(status);
    }
    std::vector<std::uint8_t> bytes(size);
    detail::check(qc_snapshot_serialize(handle(), code, bytes.data(), bytes.size(), &size));
    return bytes;
  }

  /// A cheap copy that shares this snapshot's values.
  [[nodiscard]] Snapshot clone() const { return make(qc_snapshot_clone, handle()); }

  /// A new snapshot of both streams. The two may have any k.
  [[nodiscard]] Snapshot merge(const Snapshot &other) const {
    return make(qc_snapshot_merge, handle(), other.handle());
  }

  /// The exact number of values.
  [[nodiscard]] std::uint64_t get_n() const {
    return detail::get<std::uint64_t>(qc_snapshot_count, handle());
  }

  [[nodiscard]] bool is_empty() const { return get_n() == 0; }

  [[nodiscard]] std::uint32_t get_k() const {
    return detail::get<std::uint32_t>(qc_snapshot_k, handle());
  }

  /// The bound on the error of a rank, at 99% confidence; 0 while every answer is exact.
  [[nodiscard]] double get_normalized_rank_error() const {
    return detail::get<double>(qc_snapshot_rank_error, handle());
  }

  [[nodiscard]] bool is_estimation_mode() const { return get_normalized_rank_error() > 0; }

  [[nodiscard]] double get_min_item() const {
    return detail::get<double>(qc_snapshot_min, handle());
  }

  [[nodiscard]] double get_max_item() const {
    return detail::get<double>(qc_snapshot_max, handle());
  }

  /// The smallest value whose inclusive rank is >= phi, or > phi if `inclusive` is false.
  [[nodiscard]] double get_quantile(double phi, bool inclusive = true) const {
    return detail::get<double>(qc_snapshot_quantile, handle(), phi, detail::mode(inclusive));
  }

  [[nodiscard]] double get_rank(double value, bool inclusive = true) const {
    return detail::get<double>(qc_snapshot_rank, handle(), value, detail::mode(inclusive));
  }

  /// A quantile for each phi.
  [[nodiscard]] std::vector<double> get_quantiles(const double *phis, std::size_t size,
                                                  bool inclusive = true) const {
    return query(qc_snapshot_quantiles, phis, size, inclusive, size);
  }

  template <class Range = std::initializer_list<double>, class = detail::IfRange<Range>>
  [[nodiscard]] std::vector<double> get_quantiles(Range &&phis, bool inclusive = true) const {
    return query(&Snapshot::get_quantiles, phis, inclusive);
  }

  /// The rank of each of the strictly increasing splits, and then 1.
  [[nodiscard]] std::vector<double> get_CDF(const double *splits, std::size_t size,
                                            bool inclusive = true) const {
    return query(qc_snapshot_cdf, splits, size, inclusive, size + 1);
  }

  template <class Range = std::initializer_list<double>, class = detail::IfRange<Range>>
  [[nodiscard]] std::vector<double> get_CDF(Range &&splits, bool inclusive = true) const {
    return query(&Snapshot::get_CDF, splits, inclusive);
  }

  /// The fraction of values in each interval that the strictly increasing splits make.
  [[nodiscard]] std::vector<double> get_PMF(const double *splits, std::size_t size,
                                            bool inclusive = true) const {
    return query(qc_snapshot_pmf, splits, size, inclusive, size + 1);
  }

  template <class Range = std::initializer_list<double>, class = detail::IfRange<Range>>
  [[nodiscard]] std::vector<double> get_PMF(Range &&splits, bool inclusive = true) const {
    return query(&Snapshot::get_PMF, splits, inclusive);
  }

  [[nodiscard]] std::size_t get_num_retained() const {
    return detail::get<std::size_t>(qc_snapshot_retained, handle());
  }

  /// The retained (value, weight) pairs, in ascending order of value.
  [[nodiscard]] std::vector<std::pair<double, std::uint64_t>> get_items() const {
    const std::size_t size = get_num_retained();
    std::vector<double> values(size);
    std::vector<std::uint64_t> weights(size);
    detail::check(qc_snapshot_items(handle(), values.data(), weights.data(), size));
    std::vector<std::pair<double, std::uint64_t>> items(size);
    for (std::size_t i = 0; i < size; ++i) {
      items[i] = {values[i], weights[i]};
    }
    return items;
  }

  /// The C handle, which this object goes on owning.
  [[nodiscard]] const qc_snapshot *handle() const noexcept { return handle_.get(); }

 private:
  friend class Reader;
  friend class Sketch;

  struct ReleaseIfOwned {
    bool owned;

    void operator()(const qc_snapshot *snapshot) const noexcept {
      if (owned) {
        qc_snapshot_free(const_cast<qc_snapshot *>(snapshot));
      }
    }
  };

  using ArrayQuery = std::vector<double> (Snapshot::*)(const double *, std::size_t, bool) const;

  Snapshot(const qc_snapshot *handle, bool owned) noexcept : handle_(handle, {owned}) {}

  template <class Function, class... Arguments>
  static Snapshot make(Function function, Arguments... arguments) {
    return {detail::get<qc_snapshot *>(function, arguments...), true};
  }

  template <class Function>
  std::vector<double> query(Function function, const double *inputs, std::size_t size,
                            bool inclusive, std::size_t results) const {
    std::vector<double> outputs(results);
    detail::check(function(handle(), inputs, size, detail::mode(inclusive), outputs.data()));
    return outputs;
  }

  template <class Range>
  std::vector<double> query(ArrayQuery method, Range &inputs, bool inclusive) const {
    return detail::with_array(inputs, [&](const double *array, std::size_t size) {
      return (this->*method)(array, size, inclusive);
    });
  }

  std::unique_ptr<const qc_snapshot, ReleaseIfOwned> handle_;
};

/// One thread's way into a sketch. It skips NaN. Its destructor flushes.
class Writer {
 public:
  void update(double value) { detail::check(qc_writer_update(handle(), value)); }

  /// Adds `value` as if `weight` times.
  void update_weighted(double value, std::uint64_t weight) {
    detail::check(qc_writer_update_weighted(handle(), value, weight));
  }

  /// If memory runs out part-way, this throws having kept a prefix; `update_some` tells how long.
  void update_many(const double *values, std::size_t size) {
    detail::check(qc_writer_update_many(handle(), values, size));
  }

  /// Adds any range of numbers, in one pass and without allocating.
  template <class Range = std::initializer_list<double>, class = detail::IfRange<Range>>
  void update_many(Range &&values) {
    if constexpr (detail::is_array_of_doubles<Range>) {
      update_many(std::data(values), std::size(values));
    } else {
      std::array<double, 256> chunk{};
      std::size_t size = 0;
      for (auto &&value : values) {
        chunk[size++] = static_cast<double>(value);
        if (size == chunk.size()) {
          update_many(chunk.data(), std::exchange(size, 0));
        }
      }
      update_many(chunk.data(), size);
    }
  }

  /// Returns how many values it took: all, unless memory ran out. It throws only if it took none.
  [[nodiscard]] std::size_t update_some(const double *values, std::size_t size) {
    return detail::get<std::size_t>(qc_writer_update_some, handle(), values, size);
  }

  /// Lets readers see all that this writer has taken. Snapshots need no flush.
  void flush() { detail::check(qc_writer_flush(handle())); }

  /// The number of the NUMA node whose gather unit this writer feeds.
  [[nodiscard]] std::int32_t node() const {
    return detail::get<std::int32_t>(qc_writer_node, handle_.get());
  }

  /// The C handle, which this object goes on owning.
  [[nodiscard]] qc_writer *handle() noexcept { return handle_.get(); }

 private:
  friend class Sketch;

  explicit Writer(qc_writer *handle) noexcept : handle_(handle) {}

  detail::Handle<qc_writer, qc_writer_unregister> handle_;
};

/// One thread's cached view of a live sketch. It never waits for a writer or holds one up, and may
/// miss up to `Sketch::relaxation()` values that have not been flushed.
class Reader {
 public:
  [[nodiscard]] double get_quantile(double phi, bool inclusive = true) {
    return detail::get<double>(qc_reader_quantile, handle(), phi, detail::mode(inclusive));
  }

  /// The view, for any other query. It is valid until this reader is next called, moved or
  /// destroyed; `clone()` it to keep it.
  [[nodiscard]] const Snapshot &view() & {
    view_.handle_.reset(detail::get<const qc_snapshot *>(qc_reader_view, handle()));
    return view_;
  }

  /// How many times the view has been rebuilt.
  [[nodiscard]] std::uint64_t refreshes() const {
    return detail::get<std::uint64_t>(qc_reader_refreshes, handle_.get());
  }

  /// The C handle, which this object goes on owning.
  [[nodiscard]] qc_reader *handle() noexcept { return handle_.get(); }

 private:
  friend class Sketch;

  explicit Reader(qc_reader *handle) noexcept : handle_(handle) {}

  detail::Handle<qc_reader, qc_reader_unregister> handle_;
  Snapshot view_{nullptr, false};
};

/// A sketch's settings, to be chained: `Sketch sketch(Config().k(4096).seed(1));`
class Config {
 public:
  Config() : handle_(detail::get<qc_config *>(qc_config_new)) {}

  /// Accuracy: a power of two from 2 to 32768. The default is 1024.
  Config &k(std::uint32_t k) { return set(qc_config_set_k, k); }

  /// b, the size of each writer's buffer: a power of two from 1 to 2k.
  Config &local_buffer(std::uint32_t b) { return set(qc_config_set_local_buffer, b); }

  /// Gather units on each NUMA node, from 1 to 1024. The default follows the number of cores.
  Config &gather_units(std::uint32_t per_node) { return set(qc_config_set_gather_units, per_node); }

  /// The paper's racy gather, in which some values may stand in for others. It is off by default.
  Config &allow_holes(bool allow) { return set(qc_config_set_allow_holes, allow); }

  /// Makes the same calls in the same order give the same bytes.
  Config &seed(std::uint64_t seed) { return set(qc_config_set_seed, seed); }

 private:
  friend class Sketch;

  template <class Function, class Value>
  Config &set(Function function, Value value) {
    detail::check(function(handle_.get(), value));
    return *this;
  }

  /// To the C ABI a null config means the defaults, which would hide a use after a move.
  [[nodiscard]] const qc_config *checked_handle() const {
    detail::check(handle_ ? QC_OK : QC_ERR_NULL_POINTER);
    return handle_.get();
  }

  detail::Handle<qc_config, qc_config_free> handle_;
};

/// A live sketch: give each writing thread a `writer()`, and ask a `reader()` or a `snapshot()`.
class Sketch {
 public:
  Sketch() : handle_(detail::get<qc_sketch *>(qc_sketch_new, nullptr)) {}

  explicit Sketch(const Config &config)
      : handle_(detail::get<qc_sketch *>(qc_sketch_new, config.checked_handle())) {}

  [[nodiscard]] Writer writer(std::int32_t numa_node = numa::auto_node) {
    return Writer(detail::get<qc_writer *>(qc_writer_register, handle(), numa_node));
  }

  /// The reader reuses its view until the count has grown by more than the fraction `staleness`.
  [[nodiscard]] Reader reader(double staleness = 0) const {
    return Reader(detail::get<qc_reader *>(qc_reader_register, handle(), staleness));
  }

  /// Holds every update that returned before this call, flushed or not.
  [[nodiscard]] Snapshot snapshot() const { return Snapshot::make(qc_sketch_snapshot, handle()); }

  /// Takes a snapshot and empties the sketch, in one atomic step.
  Snapshot drain() { return Snapshot::make(qc_sketch_drain, handle()); }

  /// Adds a snapshot of any k. Writers and readers may go on meanwhile.
  void merge(const Snapshot &other) { detail::check(qc_sketch_merge(handle(), other.handle())); }

  [[nodiscard]] std::uint32_t get_k() const {
    return detail::get<std::uint32_t>(qc_sketch_k, handle());
  }

  [[nodiscard]] std::uint32_t local_buffer() const {
    return detail::get<std::uint32_t>(qc_sketch_local_buffer, handle());
  }

  [[nodiscard]] std::uint32_t gather_units() const {
    return detail::get<std::uint32_t>(qc_sketch_gather_units, handle());
  }

  /// The most updates that a reader's fresh view can miss.
  [[nodiscard]] std::uint64_t relaxation() const {
    return detail::get<std::uint64_t>(qc_sketch_relaxation, handle());
  }

  /// In bytes.
  [[nodiscard]] std::uint64_t memory_usage() const {
    return detail::get<std::uint64_t>(qc_sketch_memory_usage, handle());
  }

  /// How many batches of 2k values have been gathered.
  [[nodiscard]] std::uint64_t batches() const {
    return detail::get<std::uint64_t>(qc_sketch_batches, handle());
  }

  /// How many slots were read before they had been written; 0 unless holes are allowed.
  [[nodiscard]] std::uint64_t holes() const {
    return detail::get<std::uint64_t>(qc_sketch_holes, handle());
  }

  /// The C handle, which this object goes on owning.
  [[nodiscard]] qc_sketch *handle() noexcept { return handle_.get(); }
  [[nodiscard]] const qc_sketch *handle() const noexcept { return handle_.get(); }

 private:
  detail::Handle<qc_sketch, qc_sketch_free> handle_;
};

}  // namespace quancurrent

#endif  // QUANCURRENT_HPP
