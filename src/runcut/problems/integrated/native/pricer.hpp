// Finds duties of negative reduced cost where the buses' moves are still to be chosen: a shortest path
// problem with resources, in the network of network.hpp.
//
// For each duty type, a dense backward pass gives completion bounds (completion.hpp), and labels then follow
// them forwards under the exact rules and pay (labels.hpp). Short depth-first searches from the most
// promising starts give many different duties. A best-first search (A*) gives the cheapest, and a bound even
// if it is cut short: no duty costs less than the least estimate among its open labels. In a large network
// the labels cannot close the gap between the exact rules and the completion bounds, so the rules are relaxed
// to those.
#pragma once

#include <map>
#include <memory>

#include "completion.hpp"
#include "deadline.hpp"

namespace runcut::joint {

enum class Mode {
  kQuick,  // Strict rounding and no best-first search: legal duties, and no bound.
  kExact,  // Legal duties, and a bound that is exact unless the labels run out.
  kLoose,  // Duties that keep the rules only as far as the completion bounds do, and a bound on those.
};

struct Effort {
  Mode mode;
  Index round;         // Sets the phase of a strict grid.
  double cutoff;       // Only duties of a lower reduced cost are sought.
  double cost_weight;  // The factor on pay.
  double most_cells;   // That the completion bounds of all types may work through; it sets their grid.
  Index most_labels;   // Of a best-first search.
  Time farthest;       // The longest travel in a gap, except to or from home. A bound needs kUnlimited.
  Index most_duties;   // To return.
  Index most_per_row;  // Of those, the most of one type that cover any one row.
};

struct Duties {
  Indices first{0}, marks;  // The marks of duty k, in order, are those from first[k] up to first[k + 1].
  std::vector<double> pay;  // Of each duty, without its fixed cost.
  // By type: no duty has a lower reduced cost. It is minus infinity if that is not known.
  std::vector<double> least;
  bool ran_out = false;  // Whether a best-first search reached its limit on labels.
  double work = 0;       // In about a second each.
};

// Searches one network, under new duals each time. It keeps its tables, so threads may not share it.
class DutyPricer {
 public:
  DutyPricer(Network network, std::vector<Shape> shapes);

  // `earnings` are by mark: its duals less its cost, and minus infinity if it is closed.
  Duties price(std::span<const double> earnings, const Effort& effort, const Deadline& deadline);

 private:
  const std::vector<ByEvent<GapArc>>& gap_arcs(std::size_t type, Time farthest);
  std::vector<CompletionBounds> filled_tables(const Pricing& pricing, const Effort& effort, double& work);

  Network network_;
  std::vector<Shape> shapes_;
  std::map<std::pair<std::size_t, Time>, std::vector<ByEvent<GapArc>>> gap_arcs_;
  std::unique_ptr<float[]> memory_;  // The types use it in turn.
  std::size_t memory_cells_ = 0;
};

}  // namespace runcut::joint
