// Completion bounds for pricing: the least reduced cost from the end of a leg to the end of a duty, for each
// age that the duty may have there. They are made anew in each round, by dynamic programming backwards in
// time.
//
// The rules are relaxed: every duty gets the most unpaid rest, and only its work is limited. So no legal duty
// can go on for less, and a label whose cost plus its bound reaches the cutoff may be dropped.
//
// A change of bus is not tried for each pair of legs. The driver goes to a place and waits there from one
// departure to the next, so the work grows with the legs times the places. Costs are minutes times `weight`.
#pragma once

#include <cmath>
#include <limits>

#include "rules.hpp"

namespace runcut::bdsp {

// A duty's age is its length less its splits, in cells of 16 minutes. Both of its ends are rounded to the
// clock, so that the error does not grow from leg to leg.
inline constexpr int kCells = 48;
inline constexpr float kUnreachable = std::numeric_limits<float>::infinity();
using ByAge = std::array<float, kCells>;

inline int clock_cell(int minutes) { return minutes >> 4; }
inline int age_cell(int now, int origin) { return clock_cell(now) - clock_cell(origin); }

// A leg that this round of pricing may use, with its dual and the branches that bear on it.
struct Node : Leg {
  std::int32_t row;
  double earning;           // The dual of its row.
  bool tied_back, tied_on;  // The driver must come from the row before; must go on to the row after.
  bool cut_back;            // The driver must not come from the row before.
  std::int32_t next = -1;   // The tour's next node.

  bool may_follow(const Node& from) const {
    return row == from.row + 1 ? !cut_back : !tied_back && !from.tied_on;
  }
};

// The fewest cells by which a duty ages from the end of one leg to the end of the next. It may be -1.
inline int least_ageing(const Leg& from, const Link& link, const Leg& to) {
  return age_cell(to.end, from.end) - (link.splits() ? clock_cell(link.free()) + 1 : 0);
}

class CompletionBounds {
 public:
  // The nodes are in order of start. `weight` is the factor on costs: 1, or 0 in a feasibility phase.
  CompletionBounds(const Timetable& timetable, std::span<const Node> nodes, double weight)
      : nodes_(nodes), weight_(weight), after_(nodes.size()), waiting_(nodes.size()), split_(nodes.size()) {
    std::vector<std::vector<std::int32_t>> departures(timetable.places);  // The latest first.
    std::vector<std::int32_t> places;
    for (int n = int(nodes.size()) - 1; n >= 0; --n) {
      const Node& node = nodes[n];
      after_[n] = node.tied_on ? never() : closing(node);
      along_tour(timetable, n);
      if (!node.tied_on) {
        for (int place : places) change_at(n, departures[place], timetable.distance(node.destination, place));
      }
      if (node.tied_back) continue;
      if (departures[node.origin].empty()) places.push_back(node.origin);
      add_departure(n, departures[node.origin]);
    }
    // Each sum of floats is off by at most 2^-24 of its size. This allows four times that for each step of
    // the longest chain of sums; 5000 is above the cost of any duty.
    double most = 0;
    int shortest = kMostSpan;
    for (const Node& node : nodes) {
      most = std::max(most, std::abs(node.earning));
      shortest = std::min(shortest, node.driving());
    }
    const double legs = kMostSpan / shortest;
    rounding_ = 2.4e-7 * (nodes.size() + 4 * legs) * (legs * most + 5000 * weight);
  }

  // The bound for a duty of this age, in cells, that has just driven the node's leg.
  double after(int node, int age) const { return after_[node][age] - rounding_; }

 private:
  static ByAge never() {
    ByAge costs;
    costs.fill(kUnreachable);
    return costs;
  }

  // Lowers `costs` to those of taking a step that costs `step`, and going on by `later` at an age that is
  // `older` cells more. Costs never fall with age, so a cell that is too young gives a bound too.
  static void lower(ByAge& costs, const ByAge& later, int older, float step) {
    if (older < 0) costs[0] = std::min(costs[0], later[0] + step);
    for (int age = older < 0; age < kCells - std::max(older, 0); ++age)
      costs[age] = std::min(costs[age], later[age + older] + step);
  }

  // The costs of ending the duty with this leg.
  ByAge closing(const Node& node) const {
    ByAge costs;
    for (int age = 0; age < kCells; ++age) {
      const int latest_origin = (clock_cell(node.end) - age) * 16 + 15;
      const int work = node.end + node.sign_off - latest_origin - kMostUnpaid;
      costs[age] = work > kMostWork ? kUnreachable
                                    : weight_ * (node.sign_off + kWorkWeight * std::max(work, kLeastPaid));
    }
    return costs;
  }

  // Tries each later leg of the same bus.
  void along_tour(const Timetable& timetable, int n) {
    const Node& from = nodes_[n];
    for (int m = from.next; m >= 0 && nodes_[m].start - from.end < kMostSpan; m = nodes_[m].next) {
      const Node& to = nodes_[m];
      if (const Link link = timetable.link(from, to); link.possible && to.may_follow(from))
        lower(after_[n], after_[m], least_ageing(from, link, to),
              weight_ * (link.cost() + to.driving()) - to.earning);
    }
  }

  // Tries a change to the departures of one place, `line`, with and without a split.
  void change_at(int n, std::span<const std::int32_t> line, int distance) {
    const Node& from = nodes_[n];
    const auto first_after = [&](int minutes) {
      const auto end =
          std::ranges::partition_point(line, [&](int m) { return nodes_[m].start - from.end >= minutes; });
      return end == line.begin() ? -1 : end[-1];
    };
    const int ride = nodes_[line[0]].origin == from.destination ? 0 : distance;
    const auto cost = [&](int m) { return weight_ * (nodes_[m].start - from.end + ride + kChangeCost); };
    if (const int m = first_after(distance); m >= 0)
      lower(after_[n], waiting_[m], age_cell(nodes_[m].start, from.end), cost(m));
    if (const int m = first_after(ride + kSplit); m >= 0)
      lower(after_[n], split_[m], clock_cell(ride) - 1, cost(m) + weight_ * kSplitCost);
  }

  // Makes the node the earliest departure of its place. A driver there may take it, or wait for the next.
  void add_departure(int n, std::vector<std::int32_t>& line) {
    const Node& node = nodes_[n];
    waiting_[n] = never();
    lower(waiting_[n], after_[n], age_cell(node.end, node.start), weight_ * node.driving() - node.earning);
    split_[n] = waiting_[n];
    if (!line.empty()) {
      const int m = line.back(), later = nodes_[m].start;
      lower(waiting_[n], waiting_[m], age_cell(later, node.start), weight_ * (later - node.start));
      lower(split_[n], split_[m], 0, weight_ * (later - node.start));
    }
    line.push_back(n);
  }

  std::span<const Node> nodes_;
  double weight_;
  double rounding_;  // What sums of floats may be off by.
  std::vector<ByAge> after_;
  // The bounds for a driver who is at a node's origin as it leaves, and takes it or a later departure. One
  // who is in a split does not age while waiting.
  std::vector<ByAge> waiting_, split_;
};

}  // namespace runcut::bdsp
