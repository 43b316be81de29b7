// Algorithm 2 of Kleiner, Talwalkar, Sarkar and Jordan (2012).
#pragma once

#include <algorithm>
#include <deque>

#include "linalg/armadillo.h"

namespace blb {

struct StoppingRule {
  double epsilon = 0;
  int64_t window = 1;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.epsilon, self.window);
  }
};

class Convergence {
 public:
  explicit Convergence(const StoppingRule& rule) : rule_(rule) {}

  // Takes the next vector of the series, and says whether the series has now converged.
  bool reached(const vec& latest) {
    const bool full = static_cast<int64_t>(recent_.size()) == rule_.window;
    const bool close = full && std::all_of(recent_.begin(), recent_.end(), [&](const vec& earlier) {
                         return gap(earlier, latest) <= rule_.epsilon;
                       });
    if (full) recent_.pop_front();
    recent_.push_back(latest);
    return close;
  }

 private:
  // Entries with no value, such as aliased ones, have no say.
  static double gap(const vec& earlier, const vec& latest) {
    double sum = 0;
    double count = 0;
    for (uword j = 0; j < latest.n_elem; ++j) {
      if (!std::isfinite(latest[j])) continue;
      if (earlier[j] != latest[j]) sum += std::abs(earlier[j] / latest[j] - 1);
      ++count;
    }
    return count > 0 ? sum / count : 0;
  }

  StoppingRule rule_;
  std::deque<vec> recent_;
};

}  // namespace blb
