// The agreement kernel: finds the duties of least reduced cost for one duty type and depot, under any rules.
//
// It solves a resource-constrained shortest path problem by forward labelling with completion bounds. In go
// the tasks and legs with their prices; out come duties, and a lower bound on the reduced cost of every duty.
// Times are whole seconds, and costs are in the caller's unit. The files, in the order in which to read them:
//
//   rules.hpp, network.hpp, ../pay.hpp   the input
//   resources.hpp, extension.hpp         a label's resources, and how each step of a duty changes them
//   dominance.hpp                        which labels are dropped for others, and why that loses nothing
//   completion_bounds.hpp                a backward pass over relaxed rules, and why it gives lower bounds
//   last_piece.hpp                       a second bound, which charges the guarantee and the premiums
//   search.hpp, waiting_drivers.hpp      the forward pass
//   split_pool.hpp                       dominance among drivers who are in their split
//   pricing.cpp                          the bounds, then a beam search, then perhaps an exhaustive one
//
// The bound holds for duties that have their nodes in the network's order. Only nodes of no length at one
// instant could come in another, and the caller must look out for that.
#pragma once

#include <tuple>

#include "agreement/completion_bounds.hpp"
#include "agreement/effort.hpp"
#include "deadline.hpp"

namespace runcut::duties::agreement {

// A duty's nodes, its links, its start, its end, its effective time and its `Resources::unpaid_night`. There
// is a link before each node and one after the last. The outer two index `Pricer::from_depot` and
// `Pricer::to_depot`, and the others are made by `inner_link`.
using Duty = std::tuple<std::vector<int>, std::vector<int>, Seconds, Seconds, Seconds, Seconds>;

// `journey` is as `Extension::transfer` gives it, and `mark` is that of the break that it
// holds.
constexpr int inner_link(int journey, int mark) { return 4 * (journey + 1) + mark; }

struct PricedDuties {
  std::vector<Duty> duties;
  double least;  // No duty has a lower reduced cost. It may be far too low unless an exhaustive search ended.
  std::uint64_t work;
};

// It is for one thread only, as its transfers are worked out on first use.
struct Pricer {
  // `quickest_times` is a square matrix of times that no way between two places beats, legs included.
  Pricer(const Rules& type_rules, std::span<const Seconds> quickest_times);

  PricedDuties price(CachedNetwork& network, const Prices& prices, const Effort& effort,
                     const Deadline& deadline);

  Rules rules;
  std::vector<Seconds> quickest;
  std::vector<std::vector<DepotTransfer>> from_depot, to_depot;  // By the place of the first or last node.
};

}  // namespace runcut::duties::agreement
