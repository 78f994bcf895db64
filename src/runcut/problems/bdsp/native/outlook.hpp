// The legs that one round of pricing may use, and a lower bound on the cost to come after each.
#pragma once

#include <cmath>
#include <limits>

#include "rules.hpp"

namespace runcut::bdsp {

// A shift's age is its length less its splits, in cells of 16 minutes. Both of its ends are rounded to the
// clock, so that the error does not grow from leg to leg.
inline constexpr int kCells = 48;
inline constexpr float kFarOff = std::numeric_limits<float>::infinity();
using ByAge = std::array<float, kCells>;

inline int tick(int minutes) { return minutes >> 4; }
inline int cell(int now, int origin) { return tick(now) - tick(origin); }

struct Node : Leg {
  std::int32_t row;
  double earning;
  bool tied_back, tied_on;  // The driver comes from the row before; goes on to the row after.
  bool cut_back;            // The driver does not come from the row before.
  std::int32_t next = -1;   // The tour's next node.

  bool may_follow(const Node& from) const {
    return row == from.row + 1 ? !cut_back : !tied_back && !from.tied_on;
  }
};

// The least by which the cell of a shift grows.
inline int ageing(const Leg& from, const Link& link, const Leg& to) {
  return cell(to.end, from.end) - (link.splits() ? tick(link.free()) + 1 : 0);
}

// It relaxes the rules: every duty gets the most unpaid rest, and only its work is limited.
class Outlook {
 public:
  // The nodes are in order of start.
  Outlook(const Timetable& timetable, std::span<const Node> nodes, double weight)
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
      line_up(n, departures[node.origin]);
    }
    double most = 0;
    int shortest = kMostSpan;
    for (const Node& node : nodes) {
      most = std::max(most, std::abs(node.earning));
      shortest = std::min(shortest, node.driving());
    }
    const double legs = kMostSpan / shortest;
    rounding_ = 2.4e-7 * (nodes.size() + 4 * legs) * (legs * most + 5000 * weight);
  }

  double after(int node, int age) const { return after_[node][age] - rounding_; }

 private:
  static ByAge never() {
    ByAge costs;
    costs.fill(kFarOff);
    return costs;
  }

  // Costs never fall with age, so a cell that is too young gives a bound too.
  static void lower(ByAge& costs, const ByAge& later, int older, float step) {
    if (older < 0) costs[0] = std::min(costs[0], later[0] + step);
    for (int age = older < 0; age < kCells - std::max(older, 0); ++age)
      costs[age] = std::min(costs[age], later[age + older] + step);
  }

  ByAge closing(const Node& node) const {
    ByAge costs;
    for (int age = 0; age < kCells; ++age) {
      const int latest_origin = (tick(node.end) - age) * 16 + 15;
      const int work = node.end + node.sign_off - latest_origin - kMostUnpaid;
      costs[age] =
          work > kMostWork ? kFarOff : weight_ * (node.sign_off + kWorkWeight * std::max(work, kLeastPaid));
    }
    return costs;
  }

  void along_tour(const Timetable& timetable, int n) {
    const Node& from = nodes_[n];
    for (int m = from.next; m >= 0 && nodes_[m].start - from.end < kMostSpan; m = nodes_[m].next) {
      const Node& to = nodes_[m];
      if (const Link link = timetable.link(from, to); link.possible && to.may_follow(from))
        lower(after_[n], after_[m], ageing(from, link, to),
              weight_ * (link.cost() + to.driving()) - to.earning);
    }
  }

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
      lower(after_[n], waiting_[m], cell(nodes_[m].start, from.end), cost(m));
    if (const int m = first_after(ride + kSplit); m >= 0)
      lower(after_[n], split_[m], tick(ride) - 1, cost(m) + weight_ * kSplitCost);
  }

  void line_up(int n, std::vector<std::int32_t>& line) {
    const Node& node = nodes_[n];
    waiting_[n] = never();
    lower(waiting_[n], after_[n], cell(node.end, node.start), weight_ * node.driving() - node.earning);
    split_[n] = waiting_[n];
    if (!line.empty()) {
      const int m = line.back(), later = nodes_[m].start;
      lower(waiting_[n], waiting_[m], cell(later, node.start), weight_ * (later - node.start));
      lower(split_[n], split_[m], 0, weight_ * (later - node.start));
    }
    line.push_back(n);
  }

  std::span<const Node> nodes_;
  double weight_, rounding_;  // What sums of floats may be off by.
  std::vector<ByAge> after_;
  std::vector<ByAge> waiting_, split_;  // At a node's origin as it leaves, for it or a later leg.
};

}  // namespace runcut::bdsp
