// What a duty is made of: tasks on buses, and legs of scheduled transport.
#pragma once

#include <span>

#include "agreement/contract.hpp"
#include "labelling.hpp"

namespace runcut::crew {

// The driver of a car takes it straight from a task (outward) or straight to one (inward).
enum Role : std::int32_t { kDriving, kStanding, kPassenger, kOutward, kInward };

struct Stint {
  Place origin, destination;
  Seconds start, end;
  std::int32_t role;
  std::int32_t block;  // Of a task.
  std::int32_t link;   // For a task, the one that its bus comes straight from, or -1; for a car, its task.
  std::int32_t grade;  // How many of the limits on the length of a trip its trip is above.

  bool is_task() const { return role <= kStanding; }
  bool is_break(const Contract& c) const {
    return role == kStanding && end - start >= c.transfers.min_break() && c.transfers.allows_break(origin);
  }
};

// What the branches and the places allow at a task.
enum Gate : std::uint8_t { kMayBoard = 1, kMayLeave = 2, kMayStay = 4 };

// Bit `has one + 2 x has other` of `allowed` says whether a duty may be so.
struct Clause {
  std::int32_t one, other, allowed;
};

// Stints come in order of start and end.
struct Work {
  Work(std::vector<Stint> given, Place places)
      : stints(std::move(given)), next(size(), -1), position(size()), cars(size()), places(places) {
    for (int k = 0; k < size(); ++k) {
      const Stint& stint = stints[k];
      if (stint.block >= std::ssize(blocks)) blocks.resize(stint.block + 1);
      auto& list = stint.is_task() ? blocks[stint.block] : legs;
      position[k] = static_cast<int>(list.size()), list.push_back(k);
      visited.push_back(stint.origin), visited.push_back(stint.destination);
      if (stint.role >= kOutward) cars[stint.link].push_back(k);
      if (stint.is_task() && stint.link >= 0) next[stint.link] = k;
    }
    std::ranges::sort(visited);
    visited.erase(std::ranges::unique(visited).begin(), visited.end());
  }

  int size() const { return static_cast<int>(stints.size()); }

  std::vector<Stint> stints;
  std::vector<int> next;               // The task that a task's bus goes straight on to.
  std::vector<int> position;           // Of a task in its block.
  std::vector<std::vector<int>> cars;  // By task.
  std::vector<std::vector<int>> blocks;
  std::vector<int> legs;
  Place places;
  std::vector<Place> visited;
};

// A duty costs `per_duty`, its stints, `per_paid` for each second paid, less `per_effective` for each one
// worked.
struct Prices {
  std::span<const double> stints;  // kNever for one that is closed.
  std::span<const std::uint8_t> gates;
  std::span<const Clause> clauses;
  double per_duty, per_paid, per_effective;

  double net() const { return std::max(0.0, per_paid - per_effective); }
};

}  // namespace runcut::crew
