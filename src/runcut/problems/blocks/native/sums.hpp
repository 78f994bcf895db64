// The forward-backward algorithm of the soft LP. For each node and level of energy it sums the weights of all
// paths from the source, and of all paths to the sink; a weight is 2 to the power of minus the reduced cost.
//
// The product of the two sums is the flow through a node or an arc. A pass takes time proportional to the
// active arcs times the levels. After the duals change, `restart` must come before anything else.
#pragma once

#include <numbers>

#include "grid.hpp"
#include "weights.hpp"

namespace runcut::blocks {

inline constexpr int kFromSource = 0, kToSink = 1;

// Costs and duals are in units of the temperature. Neither sum holds a node's own dual, or its fleet's. In
// `Side` and `Scale`, a row is a node's vector of sums by level of energy; with a dual, it is a trip.
class Sums {
 public:
  Sums(const Grid& grid, const SoftProblem& problem, const SoftSettings& settings)
      : grid_(grid),
        problem_(problem),
        levels_(settings.levels),
        stride_(levels_ > 1 ? 2 * levels_ : 1),
        skip_(settings.skip_cost / settings.temperature),
        earned_(grid.size()),
        by_fleet_(grid.sources.size()),
        step_(2 * levels_),
        room_(levels_) {
    std::fill_n(step_.begin() + levels_, levels_, 1.0);
    for (const int way : {kFromSource, kToSink}) {
      Side& side = sides_[way];
      side.rows.resize(stride_ * (grid.size() + 1));
      side.scales.resize(grid.size());
      for (const auto& arc : way == kFromSource ? grid.in : grid.out)
        side.arcs.push_back(Weight::of_log(-arc.cost / settings.temperature));
      for (const auto node : way == kFromSource ? grid.sources : grid.sinks) {
        std::fill_n(at(way, node), way == kFromSource ? 1 : levels_, 1.0);
        side.scales[node] = {0, 0};
      }
    }
  }

  std::vector<double> duals;  // Of the rows, and then of the quotas.

  // Takes new duals, and sums up to each node. Returns the dual function, which is concave.
  double restart() {
    for (std::int32_t node = 0; node < grid_.size(); ++node)
      if (const auto row = grid_.nodes[node].row; row >= 0)
        earned_[node] = grid_.leads(node) ? Weight::of_log(duals[row]) : earned_[node - 1];
    return pass<kFromSource>(false);
  }

  // If `levelling`, each row in turn gets the dual that makes its load 1, given the sums from the other end.
  // The quotas' duals always follow. Returns the dual function.
  template <int Way>
  double pass(bool levelling) {
    const auto node_at = [&](auto step) { return Way == kFromSource ? step : grid_.size() - 1 - step; };
    double value = 0;
    for (std::int32_t step = 0, begin = 0; step < grid_.size(); ++step) {
      const auto row = grid_.nodes[node_at(step)].row;
      gather<Way>(node_at(step));
      if (row >= 0 && step + 1 < grid_.size() && grid_.nodes[node_at(step + 1)].row == row) continue;
      if (row >= 0 && levelling) {
        Weight all = Weight::of_log(-skip_);
        for (auto k = begin; k <= step; ++k)
          all = all + meet(node_at(k), at(kToSink, node_at(k)), node_at(k));
        all = all.tidy();
        duals[row] = -all.log();
        for (auto k = begin; k <= step; ++k) earned_[node_at(k)] = {1 / all.part, -all.power};
      }
      if (row >= 0) value += duals[row] - std::numbers::log2e * skipped(row);
      begin = step + 1;
    }
    return value + count(Way == kFromSource ? grid_.sinks : grid_.sources);
  }

  // The weight of all paths through an arc, without the arc's own cost. Like `flow`, which includes that
  // cost, it needs the sums from both ends.
  Weight through(const Grid::Arc& arc) {
    const double* rest = at(kToSink, arc.head);
    if (!arc.plain) {
      std::ranges::fill(room_, 0.0);
      add_beyond<kToSink>(arc, 1, room_.data());
    }
    return meet(arc.tail, arc.plain ? rest + arc.gain : room_.data(), arc.head) * earned_[arc.tail] *
           earned_[arc.head];
  }
  double flow(std::size_t out_arc) {
    return std::min((through(grid_.out[out_arc]) * sides_[kToSink].arcs[out_arc]).in(0), 1e6);
  }

  // The flow that leaves a row out, at the cost of skipping it.
  double skipped(std::int32_t row) const {
    return duals[row] < skip_ - 40 ? 0 : std::exp2(duals[row] - skip_);
  }

 private:
  // Rows are kept near the top of a double's range, so that their least entries and products survive.
  static constexpr int kUsual = 450;
  static constexpr std::int64_t kNothing = -(std::int64_t(1) << 60);

  // A node's weights are its row times 2 to the `unit`; their sum is about 2 to the `size`.
  struct Scale {
    std::int64_t unit = kNothing, size = kNothing;
  };
  struct Side {
    std::vector<double> rows;  // With a row of zeros between each two, so that a row can be read shifted.
    std::vector<Scale> scales;
    std::vector<Weight> arcs;
  };

  double* at(int way, std::int32_t node) { return sides_[way].rows.data() + stride_ * node + levels_; }
  const double* ones_from(int level) const { return step_.data() + levels_ - level; }

  // Adds what lies beyond an arc, by the level at its near end.
  template <int Way>
  void add_beyond(const Grid::Arc& arc, double times, double* out) {
    const double* far = at(Way, Way == kFromSource ? arc.tail : arc.head);
    const int need = std::min<int>(arc.need, levels_), full = std::clamp(arc.cap - arc.gain, need, levels_);
    if constexpr (Way == kFromSource) {
      if (full > need) add(far + need, times, full - need, out + need + arc.gain);
      out[arc.cap] += times * dot(far, ones_from(full), levels_);
    } else {
      if (full > need) add(far + need + arc.gain, times, full - need, out + need);
      add(ones_from(full), times * far[arc.cap], levels_, out);
    }
  }

  // Computes a node's sums from those of its neighbours on one side.
  template <int Way>
  void gather(std::int32_t node) {
    Side& side = sides_[Way];
    const auto& first = Way == kFromSource ? grid_.first_in : grid_.first_out;
    const auto& arcs = Way == kFromSource ? grid_.in : grid_.out;
    const auto begin = first[node], end = first[node + 1];
    if (begin == end) return;
    const auto far = [&](auto a) { return Way == kFromSource ? arcs[a].tail : arcs[a].head; };
    auto size = kNothing;
    for (auto a = begin; a < end; ++a)
      size = std::max(size, side.arcs[a].power + earned_[far(a)].power + side.scales[far(a)].size);
    const auto unit = size - kUsual;
    const auto times = [&](auto a) {
      return (side.arcs[a] * earned_[far(a)]).in(unit - side.scales[far(a)].unit);
    };

    double *out = at(Way, node), sum = 0;
    if (size < kNothing / 2) {
      // No path leads here.
    } else if (levels_ == 1) {
      for (auto a = begin; a < end; ++a) sum += times(a) * *at(Way, far(a));
      *out = sum;
    } else {
      terms_.resize(std::max<std::size_t>(terms_.size(), end - begin));
      std::int32_t plain = 0;
      for (auto a = begin; a < end; ++a) {
        terms_[plain] = {at(Way, far(a)) + (Way == kFromSource ? -arcs[a].gain : arcs[a].gain), times(a)};
        plain += arcs[a].plain;
      }
      if (!plain) terms_[0] = {step_.data(), 0};
      combine(std::span(terms_).first(std::max(plain, 1)), levels_, out);
      for (auto a = begin; plain < end - begin; ++a)
        if (!arcs[a].plain) {
          add_beyond<Way>(arcs[a], times(a), out);
          ++plain;
        }
      sum = dot(out, ones_from(0), levels_);
    }
    side.scales[node] = magnitude(sum) > -kUsual ? Scale{unit, unit + magnitude(sum)} : Scale{};
  }

  // The weight of whole paths: the forward sums at `tail` times the backward sums `rest`, level by level.
  // `rest` is on the scale of the node `head`.
  Weight meet(std::int32_t tail, const double* rest, std::int32_t head) {
    const double* start = at(kFromSource, tail);
    const auto unit = sides_[kFromSource].scales[tail].unit + sides_[kToSink].scales[head].unit;
    if (unit < kNothing / 2) return {0, 0};
    return Weight{levels_ == 1 ? *start * *rest : dot(start, rest, levels_), unit}.tidy() *
           by_fleet_[grid_.nodes[tail].fleet];
  }

  // Gives each quota the highest dual, of 0 or less, that keeps it. Returns the buses' part of the dual
  // function.
  double count(const std::vector<std::int32_t>& ends) {
    const std::size_t quotas = problem_.spare.size(), fleets = ends.size();
    double* own = duals.data() + problem_.network.rows;
    const auto buses = [&](std::size_t fleet) {
      double earned = 0;
      for (std::size_t q = 0; q < quotas; ++q) earned += problem_.members[fleet * quotas + q] * own[q];
      by_fleet_[fleet] = Weight::of_log(earned);
      return meet(ends[fleet], at(kToSink, ends[fleet]), ends[fleet]);
    };
    double value = 0;
    for (std::size_t q = 0; q < quotas; ++q) {
      Weight all = Weight::of_log(-1e9);
      for (std::size_t fleet = 0; fleet < fleets; ++fleet)
        if (problem_.members[fleet * quotas + q]) all = all + buses(fleet);
      const double spare = std::max<double>(problem_.spare[q], 1e-6);
      own[q] = std::min(0.0, own[q] + std::log2(spare) - all.log());
      value += own[q] * spare;
    }
    for (std::size_t fleet = 0; fleet < fleets; ++fleet) value -= std::numbers::log2e * buses(fleet).in(0);
    return value;
  }

  const Grid& grid_;
  const SoftProblem& problem_;
  const int levels_;
  const std::size_t stride_;
  const double skip_;
  std::vector<Weight> earned_, by_fleet_;
  std::vector<double> step_, room_;  // The first is a row of zeros and then one of ones.
  std::vector<Term> terms_;
  std::array<Side, 2> sides_;
};

}  // namespace runcut::blocks
