#pragma once

#include "trial.hpp"

namespace bench {

/// Runs a trial. The report has the subject's count and its answers at phi = 0.001 to 0.999, for
/// the driver to check against the sorted stream.
Report run(const Trial &trial);

}  // namespace bench
