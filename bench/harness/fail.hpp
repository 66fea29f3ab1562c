#pragma once

#include <quancurrent.h>

#include <cstdio>
#include <cstdlib>
#include <string>

namespace bench {

/// Ends the process at once: after a failure, other threads may be waiting at a start line.
[[noreturn]] inline void fail(const std::string &message) {
  static_cast<void>(std::fputs(("harness: " + message + "\n").c_str(), stderr));
  std::_Exit(EXIT_FAILURE);
}

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_with(qc_status status) {
  fail(qc_status_message(status));
}

inline void check(qc_status status) {
  if (status != QC_OK) {
    fail_with(status);
  }
}

/// Calls a function of the C ABI whose last argument is its one output, and returns that.
template <class T, class Function, class... Args>
T get(Function function, Args... args) {
  T out{};
  check(function(args..., &out));
  return out;
}

}  // namespace bench
