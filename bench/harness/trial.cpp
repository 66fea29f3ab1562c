#include "trial.hpp"

#include <array>
#include <charconv>
#include <fstream>
#include <map>
#include <type_traits>

#include "fail.hpp"

namespace bench {
namespace {

template <class T>
bool parse(const std::string &text, T &out) {
  if constexpr (std::is_same_v<T, std::string>) {
    out = text;
    return true;
  } else if constexpr (std::is_same_v<T, bool>) {
    out = text == "1";
    return out || text == "0";
  } else {
    const char *end = text.data() + text.size();
    const auto result = std::from_chars(text.data(), end, out);
    return result.ec == std::errc{} && result.ptr == end;
  }
}

bool set_field(Trial &trial, const std::string &name, const std::string &text) {
  const auto field = [&](const char *own_name, auto &out) {
    return name == own_name && parse(text, out);
  };
  return field("workload", trial.workload) || field("subject", trial.subject) ||
         field("stream", trial.stream) || field("threads", trial.threads) ||
         field("readers", trial.readers) || field("staleness", trial.staleness) ||
         field("k", trial.k) || field("b", trial.b) || field("units", trial.units) ||
         field("holes", trial.holes) || field("fcds_buffer", trial.fcds_buffer) ||
         field("per_value", trial.per_value) || field("prefill", trial.prefill) ||
         field("repeat", trial.repeat) || field("seed", trial.seed) || field("heap", trial.heap);
}

std::string shortest(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

}  // namespace

Trial parse_trial(const std::vector<std::string> &words) {
  Trial trial;
  for (const std::string &word : words) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos ||
        !set_field(trial, word.substr(0, equals), word.substr(equals + 1))) {
      fail("'" + word + "' is not name=value for a field of Trial in trial.hpp");
    }
  }
  if (trial.threads == 0 || trial.repeat == 0) {
    fail("threads and repeat must be at least 1");
  }
  return trial;
}

Values load_stream(const std::string &path) {
  static std::map<std::string, std::vector<double>> loaded;
  std::vector<double> &values = loaded[path];
  if (values.empty()) {
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    const std::streamsize bytes = file.tellg();
    if (bytes <= 0 || bytes % sizeof(double) != 0) {
      fail("stream='" + path + "' is not a file of doubles");
    }
    values.resize(bytes / sizeof(double));
    if (!file.seekg(0).read(reinterpret_cast<char *>(values.data()), bytes)) {
      fail("cannot read " + path);
    }
  }
  return values;
}

void Report::add(const std::string &name, double value) { add_member(name, shortest(value)); }

void Report::add(const std::string &name, std::uint64_t value) {
  add_member(name, std::to_string(value));
}

void Report::add(const std::string &name, Values values) {
  std::string items = "[";
  for (const double value : values) {
    items.append(items.size() > 1 ? "," : "").append(shortest(value));
  }
  add_member(name, items + "]");
}

void Report::add(const std::string &name, const std::string &text) {
  add_member(name, '"' + text + '"');
}

void Report::add_member(const std::string &name, const std::string &json) {
  members_ += (members_.empty() ? "\"" : ",\"") + name + "\":" + json;
}

}  // namespace bench
