// The basic kernel: finds the duties of least reduced cost for one duty type and depot, under the four basic
// limits.
//
// It solves a resource-constrained shortest path problem by forward labelling (kernels/labelling.hpp) over
// the network of network.hpp, pruned by the bounds of completion_bounds.hpp. In go the tasks with their
// duals; out come duties, and after an exhaustive search the least reduced cost. Times are whole seconds, and
// costs are in the caller's unit.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "basic/completion_bounds.hpp"
#include "basic/network.hpp"
#include "labelling.hpp"
#include "pay.hpp"

namespace runcut::duties::basic {

// Two tasks that one driver must do both or neither of (third entry 1), or never both (0).
using Pairing = std::array<std::int32_t, 3>;

struct Prices {
  std::span<const double> tasks;        // What each task earns; minus infinity closes it.
  std::span<const double> first, last;  // What it earns on top as a duty's first task, and as its last.
  LinearPay pay;
  std::span<const Pairing> pairings;
};

struct PricedDuties {
  std::vector<std::vector<std::int32_t>> tasks;  // In their order of work.
  std::vector<Seconds> durations;
  double least;  // No duty has a lower reduced cost; minus infinity if the search was cut short.
  std::uint64_t work;
};

class Pricer {
 public:
  Pricer(Rules rules, std::span<const Task> tasks, std::span<const std::int8_t> reliefs)
      : network_(std::move(rules), tasks, reliefs), bounds_(network_) {}
  Pricer(const Pricer&) = delete;

  std::size_t task_count() const { return network_.task_count; }
  PricedDuties price(const Prices& prices, const LabelLimits& limits, int most_per_task,
                     const Deadline& deadline);

 private:
  Network network_;
  CompletionBounds bounds_;
};

}  // namespace runcut::duties::basic
