#pragma once

#include <quancurrent.h>

#include <memory>

#include "../fail.hpp"
#include "../subject.hpp"
#include "../team.hpp"

namespace bench {

template <class T>
using Handle = std::unique_ptr<T, void (*)(T *)>;

class OurWriter final : public Writer {
 public:
  OurWriter(qc_sketch *sketch, std::int32_t node)
      : writer_(get<qc_writer *>(qc_writer_register, sketch, node), qc_writer_unregister) {}

  void update_many(Values values) override {
    check(qc_writer_update_many(writer_.get(), values.data(), values.size()));
  }

  void update_each(Values values) override {
    qc_writer *writer = writer_.get();
    for (const double value : values) {
      check(qc_writer_update(writer, value));
    }
  }

  void flush() override { check(qc_writer_flush(writer_.get())); }

 private:
  Handle<qc_writer> writer_;
};

class OurReader final : public Reader {
 public:
  OurReader(const qc_sketch *sketch, double staleness)
      : reader_(get<qc_reader *>(qc_reader_register, sketch, staleness), qc_reader_unregister) {}

  void quantiles(Values phis, std::span<double> out) override {
    qc_reader *reader = reader_.get();
    for (std::size_t i = 0; i < phis.size(); ++i) {
      check(qc_reader_quantile(reader, phis[i], QC_INCLUSIVE, &out[i]));
    }
  }

  [[nodiscard]] std::uint64_t refreshes() const override {
    return get<std::uint64_t>(qc_reader_refreshes, reader_.get());
  }

 private:
  Handle<qc_reader> reader_;
};

/// Quancurrent, through the C ABI of the shared library.
class Ours final : public Subject {
 public:
  explicit Ours(const Trial &trial)
      : sketch_(get<qc_sketch *>(qc_sketch_new, configure(trial).get()), qc_sketch_free) {}

  std::unique_ptr<Writer> writer(std::size_t thread) override {
    return std::make_unique<OurWriter>(sketch_.get(), seat_of(thread).node);
  }

  std::unique_ptr<Reader> reader(double staleness) override {
    return std::make_unique<OurReader>(sketch_.get(), staleness);
  }

  std::uint64_t summarize(Values phis, std::span<double> out) override {
    const auto all = snapshot();
    for (std::size_t i = 0; i < phis.size(); ++i) {
      check(qc_snapshot_quantile(all.get(), phis[i], QC_INCLUSIVE, &out[i]));
    }
    return get<std::uint64_t>(qc_snapshot_count, all.get());
  }

  void describe(Report &report) const override {
    const qc_sketch *sketch = sketch_.get();
    report.add("b", local_buffer());
    report.add("units", std::uint64_t{get<std::uint32_t>(qc_sketch_gather_units, sketch)});
    report.add("relaxation", relaxation());
    report.add("batches", batches());
    report.add("holes", get<std::uint64_t>(qc_sketch_holes, sketch));

    const auto all = snapshot();
    report.add("stated_error", get<double>(qc_snapshot_rank_error, all.get()));
    std::size_t bytes = 0;
    const qc_status sized = qc_snapshot_serialize(all.get(), QC_FORMAT_CLASSIC, nullptr, 0, &bytes);
    if (sized != QC_ERR_BUFFER_TOO_SMALL) {
      fail_with(sized);
    }
    report.add("serialized_bytes", std::uint64_t{bytes});
  }

  [[nodiscard]] std::uint64_t local_buffer() const {
    return get<std::uint32_t>(qc_sketch_local_buffer, sketch_.get());
  }

  [[nodiscard]] std::uint64_t batches() const {
    return get<std::uint64_t>(qc_sketch_batches, sketch_.get());
  }

  [[nodiscard]] std::uint64_t relaxation() const {
    return get<std::uint64_t>(qc_sketch_relaxation, sketch_.get());
  }

 private:
  static Handle<qc_config> configure(const Trial &trial) {
    Handle<qc_config> config(get<qc_config *>(qc_config_new), qc_config_free);
    const auto set_unless_default = [&](auto set, std::uint32_t value) {
      if (value != 0) {
        check(set(config.get(), value));
      }
    };
    set_unless_default(qc_config_set_k, trial.k);
    set_unless_default(qc_config_set_local_buffer, trial.b);
    set_unless_default(qc_config_set_gather_units, trial.units);
    check(qc_config_set_allow_holes(config.get(), trial.holes));
    check(qc_config_set_seed(config.get(), trial.seed));
    return config;
  }

  [[nodiscard]] Handle<qc_snapshot> snapshot() const {
    return {get<qc_snapshot *>(qc_sketch_snapshot, sketch_.get()), qc_snapshot_free};
  }

  Handle<qc_sketch> sketch_;
};

}  // namespace bench
