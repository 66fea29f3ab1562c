// Measures trials: the one in its arguments or, with none, one for each line of standard input,
// whose words are separated by tabs. That lets the driver interleave them with peers in other
// processes. The first line of output describes the library and the machine; each trial adds one.

#include <quancurrent.h>

#include <iostream>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "team.hpp"
#include "trial.hpp"
#include "workloads.hpp"

namespace {

bench::Report describe_machine() {
  std::set<std::int32_t> nodes;
  for (const bench::Seat seat : bench::seats()) {
    nodes.insert(seat.node);
  }
  bench::Report report;
  report.add("kernel", std::string(qc_kernel_name()));
  report.add("cpus", std::uint64_t{bench::seats().size()});
  report.add("nodes", std::uint64_t{nodes.size()});
  return report;
}

std::vector<std::string> split_at_tabs(const std::string &line) {
  std::vector<std::string> words;
  std::istringstream rest(line);
  for (std::string word; std::getline(rest, word, '\t');) {
    words.push_back(word);
  }
  return words;
}

void print(const bench::Report &report) { std::cout << report.line() << std::flush; }

}  // namespace

int main(int argc, char **argv) {
  print(describe_machine());
  if (argc > 1) {
    print(bench::run(bench::parse_trial({argv + 1, argv + argc})));
    return 0;
  }
  for (std::string line; std::getline(std::cin, line);) {
    print(bench::run(bench::parse_trial(split_at_tabs(line))));
  }
}
