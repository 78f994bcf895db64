#pragma once

#include <array>

#include "blocks/grid.hpp"
#include "blocks/leveller.hpp"
#include "blocks/weights.hpp"

namespace runcut::blocks {

struct Counts {
  std::span<const std::uint8_t> members;  // By fleet and group.
  std::span<const double> least, most;
};

class Balancing {
 public:
  Balancing(const Grid& grid, const Counts& counts, std::size_t rows, int levels)
      : grid_(grid),
        counts_(counts),
        rows_(rows),
        levels_(levels),
        stride_(levels > 1 ? 2 * levels : 1),
        earned_(grid.size()),
        ones_(2 * levels),
        room_(levels) {
    std::fill_n(ones_.begin() + levels, levels, 1.0);
    for (auto& side : sides_) side.rows.resize(stride_ * (grid.size() + 1)), side.scales.resize(grid.size());
    for (auto node : grid.sources) at<kForward>(node)[0] = 1, sides_[kForward].scales[node] = {0, 0};
    for (auto node : grid.sinks)
      if (node >= 0) std::fill_n(at<kBackward>(node), levels, 1.0), sides_[kBackward].scales[node] = {0, 0};
  }

  static constexpr int kForward = 0, kBackward = 1, kUsual = 450;

  // A node's weights are its row times 2 to the `unit`; their sum is about 2 to the `size`.
  struct Scale {
    std::int64_t unit = Weight::kNothing, size = Weight::kNothing;
  };
  struct Side {
    std::vector<double> rows;  // With a row of zeros between each two, so that a row can be read shifted.
    std::vector<Scale> scales;
    std::vector<Weight> arcs;
  };

  template <int Way>
  double* at(std::int32_t node) {
    return sides_[Way].rows.data() + stride_ * node + levels_;
  }

  void heat(double scale) {
    scale_ = scale;
    for (int way : {kForward, kBackward}) {
      sides_[way].arcs.clear();
      for (const auto& arc : way == kForward ? grid_.in : grid_.out)
        sides_[way].arcs.push_back(Weight::of_log(-scale * arc.cost));
    }
  }

  void load() {
    for (std::int32_t node = 0; node < grid_.size(); ++node)
      if (const auto row = grid_.row[node]; row >= 0)
        earned_[node] = grid_.row[node - 1] == row ? earned_[node - 1] : Weight::of_log(duals_[row]);
  }

  // Adds what lies beyond an arc, by the level at its near end.
  template <int Way>
  void add_beyond(const Grid::Arc& arc, const double* far, double times, double* out) const {
    const int gain = arc.gain, need = std::min<int>(arc.need, levels_), cap = arc.cap;
    const int full = std::clamp(cap - gain, need, levels_);
    if constexpr (Way == kForward) {
      if (full > need) add(far + need, times, full - need, out + need + gain);
      out[cap] += times * dot(far, &ones_[levels_ - full], levels_);
    } else {
      if (full > need) add(far + need + gain, times, full - need, out + need);
      add(&ones_[levels_ - full], times * far[cap], levels_, out);
    }
  }

  template <int Way>
  void gather(std::int32_t node) {
    Side& side = sides_[Way];
    const auto& first = Way == kForward ? grid_.first_in : grid_.first_out;
    const Grid::Arc* arcs = (Way == kForward ? grid_.in : grid_.out).data();
    const auto begin = first[node], end = first[node + 1];
    if (begin == end) return;
    const auto far = [&](auto a) { return Way == kForward ? arcs[a].tail : arcs[a].head; };
    auto size = Weight::kNothing;
    for (auto a = begin; a < end; ++a)
      size = std::max(size, side.arcs[a].power + earned_[far(a)].power + side.scales[far(a)].size);
    const auto unit = size - kUsual;
    const auto times = [&](auto a) {
      return (side.arcs[a] * earned_[far(a)]).in(unit - side.scales[far(a)].unit);
    };

    double *out = at<Way>(node), sum = 0;
    if (levels_ == 1) {
      for (auto a = begin; a < end; ++a) sum += times(a) * *at<Way>(far(a));
      *out = sum;
    } else {
      if (std::ssize(terms_) <= end - begin) terms_.resize(end - begin + 1);
      std::size_t plain = 0;
      for (auto a = begin; a < end; ++a) {
        terms_[plain] = {at<Way>(far(a)) + (Way == kForward ? -arcs[a].gain : arcs[a].gain), times(a)};
        plain += arcs[a].plain;
      }
      if (!plain) terms_[0] = {ones_.data(), 0};
      combine({terms_.data(), std::max<std::size_t>(plain, 1)}, levels_, out);
      for (auto a = begin; a < end && std::ssize(terms_) && plain < std::size_t(end - begin); ++a)
        if (!arcs[a].plain) add_beyond<Way>(arcs[a], at<Way>(far(a)), times(a), out), ++plain;
      sum = dot(out, &ones_[levels_], levels_);
    }
    side.scales[node] = size > Weight::kNothing / 2 && magnitude(sum) > -kUsual
                            ? Scale{unit, unit + magnitude(sum)}
                            : Scale{};
  }

  Weight meet(std::int32_t tail, const double* rest, std::int32_t head) {
    const double* start = at<kForward>(tail);
    const auto unit = sides_[kForward].scales[tail].unit + sides_[kBackward].scales[head].unit;
    return {unit < Weight::kNothing / 2 ? 0
            : levels_ == 1              ? *start * *rest
                                        : dot(start, rest, levels_),
            unit};
  }

  template <int Way>
  void pass(bool update) {
    const std::int32_t size = grid_.size();
    const auto node_at = [&](auto step) { return Way == kForward ? step : size - 1 - step; };
    const Weight skip = Weight::of_log(-most_);
    for (std::int32_t step = 0, begin = 0; step < size; ++step) {
      const auto node = node_at(step), row = grid_.row[node];
      gather<Way>(node);
      if (step + 1 < size && row >= 0 && grid_.row[node_at(step + 1)] == row) continue;
      if (update && row >= 0) {
        Weight all = skip;
        for (auto k = begin; k <= step; ++k)
          all = all + meet(node_at(k), at<kBackward>(node_at(k)), node_at(k));
        duals_[row] = -all.log();
        const int own = magnitude(all.part);
        const Weight inverse{Weight{1 / all.part, own}.in(0), -all.power - own};
        for (auto k = begin; k <= step; ++k) earned_[node_at(k)] = inverse;
      }
      begin = step + 1;
    }
  }

  void count(bool update = true) {
    const std::size_t groups = counts_.most.size(), fleets = grid_.sources.size();
    const auto price = [&] {
      for (std::size_t fleet = 0; fleet < fleets; ++fleet) {
        double earned = 0;
        for (std::size_t g = 0; g < groups; ++g)
          earned += counts_.members[fleet * groups + g] * duals_[rows_ + g];
        earned_[grid_.sources[fleet]] = Weight::of_log(earned);
      }
    };
    for (std::size_t g = 0; price(), update && g < groups; ++g) {
      Weight all = Weight::of_log(-1e9);
      for (std::size_t fleet = 0; fleet < fleets; ++fleet)
        if (const auto source = grid_.sources[fleet]; counts_.members[fleet * groups + g])
          all = all + meet(source, at<kBackward>(source), source) * earned_[source];
      const double free = duals_[rows_ + g] - all.log();
      duals_[rows_ + g] =
          std::clamp(std::clamp(0.0, free + std::log2(counts_.least[g]), free + std::log2(counts_.most[g])),
                     -1e3 * most_, 1.0 * most_);
    }
  }

  Weight through(const Grid::Arc& arc) {
    const double* rest = at<kBackward>(arc.head);
    if (arc.plain || levels_ == 1) {
      rest += arc.gain;
    } else {
      std::ranges::fill(room_, 0.0);
      add_beyond<kBackward>(arc, rest, 1, room_.data());
      rest = room_.data();
    }
    Weight own = meet(arc.tail, rest, arc.head) * earned_[arc.tail] * earned_[arc.head];
    const int size = magnitude(own.part);
    return {Weight{own.part, -size}.in(0), own.power + size};
  }

  void flows(std::span<double> flows) {
    for (const auto* arcs : {&grid_.out, &grid_.idle})
      for (const auto& arc : *arcs) flows[arc.id] = scale_ * arc.cost - through(arc).log();
  }

  double value() {
    double v = 0;
    for (std::int32_t node = 1; node < grid_.size(); ++node)
      if (const auto row = grid_.row[node]; row >= 0 && grid_.row[node - 1] != row)
        v += duals_[row] - 1.442695 * std::exp2(duals_[row] - most_);
    for (auto source : grid_.sources)
      v -= 1.442695 * (meet(source, at<kBackward>(source), source) * earned_[source]).in(0);
    for (std::size_t g = 0; g < counts_.most.size(); ++g)
      if (const double d = duals_[rows_ + g]) v += d * (d > 0 ? counts_.least[g] : counts_.most[g]);
    return v;
  }
  void gradient(double* out) {
    for (std::int32_t node = 1; node < grid_.size(); ++node)
      if (const auto row = grid_.row[node]; row >= 0) {
        if (grid_.row[node - 1] != row) out[row] = 1 - std::exp2(duals_[row] - most_);
        out[row] -= std::exp2((meet(node, at<kBackward>(node), node) * earned_[node]).log());
      }
  }
  double correct(double* par, double* rhs = nullptr) {
    double &eps = par[0], damp = par[1], resist = par[3];
    const auto size = grid_.size();
    std::vector<std::int32_t> in(size, -1), out(size);
    std::vector<float> supplies{0}, resistance(size);
    std::vector<Edge> edges;
    edges.reserve(grid_.out.size() + size);
    for (std::size_t a = 0; const auto& arc : grid_.out) {
      const float flow = std::min((through(arc) * sides_[kBackward].arcs[a++]).in(0), 1e6);
      edges.push_back({arc.tail, arc.head, flow, flow});
    }
    for (auto node : grid_.sinks)
      if (node >= 0) in[node] = 0;
    for (auto node : grid_.sources) in[node] = 0;
    const std::size_t groups = counts_.most.size(), fleets = grid_.sources.size();
    std::vector<std::int32_t> held(groups);
    for (std::size_t g = 0; g < groups; ++g) {
      bool free = duals_[rows_ + g] != 0 && duals_[rows_ + g] > -most_;
      for (std::size_t f = 0; f < fleets; ++f)
        free &= !(counts_.members[f * groups + g] && in[grid_.sources[f]]);
      if (!free) continue;
      held[g] = supplies.size(), supplies.push_back(0);
      for (std::size_t f = 0; f < fleets; ++f)
        if (const auto node = grid_.sources[f]; counts_.members[f * groups + g]) {
          in[node] = held[g];
          for (auto a = grid_.first_out[node]; a < grid_.first_out[node + 1]; ++a)
            supplies.back() += edges[a].flow;
        }
    }
    const auto arcs = edges.size();
    for (std::int32_t node = 0; node < size; ++node) {
      const std::int32_t next = supplies.size();
      if (const auto row = grid_.row[node]; row >= 0) {
        if (grid_.row[node - 1] == row) {
          in[node] = in[node - 1], out[node] = out[node - 1];
          continue;
        }
        in[node] = next, out[node] = next + 1, supplies.push_back(-1), supplies.push_back(1);
        const float skip = std::exp2(duals_[row] - most_);
        edges.push_back({next + 1, next, skip, float(skip + eps)});
        continue;
      }
      const bool end = grid_.first_in[node] == grid_.first_in[node + 1];
      if (in[node] < 0) in[node] = next, supplies.push_back(0);
      out[node] = in[node];
      for (auto a = grid_.first_out[node]; a < grid_.first_out[node + 1] && !end; ++a)
        if (const auto head = edges[a].head;
            grid_.row[head] < 0 && in[head] < 0 && edges[a].flow * (resist - resistance[node]) > 1)
          in[head] = in[node], resistance[head] = resistance[node] + 1 / edges[a].flow;
    }
    for (Edge& e : std::span(edges).first(arcs)) e.tail = out[e.tail], e.head = in[e.head];
    std::erase_if(edges, [](const Edge& e) { return e.tail == e.head; });
    std::vector<float> net = supplies;
    for (const Edge& e : edges) net[e.tail] -= e.flow, net[e.head] += e.flow;
    double error = 0, length;
    for (std::size_t v = 1; v < net.size(); ++v) error += std::abs(net[v]);
    if (rhs) {
      for (std::size_t v = 0; v < net.size(); ++v) supplies[v] -= net[v];
      for (std::int32_t node = 1; node < size; ++node)
        if (const auto row = grid_.row[node]; row >= 0 && grid_.row[node - 1] != row)
          supplies[out[node]] += rhs[row], supplies[in[node]] -= rhs[row];
    }
    const auto x = newton(edges, supplies, par[2], length);
    eps = std::clamp(length < 1 ? eps * 2 : eps / 2, 1e-4, .1);
    for (std::int32_t node = 0; node < size; ++node)
      if (const auto row = grid_.row[node]; row >= 0 && grid_.row[node - 1] != row)
        duals_[row] += damp * 1.442695 * (x[out[node]] - x[in[node]]);
    for (std::size_t g = 0; g < groups; ++g) duals_[rows_ + g] += damp * 1.442695 * x[held[g]];
    par[4] = error, par[5] = length;
    return error;
  }

  const Grid& grid_;
  const Counts counts_;
  const std::size_t rows_;
  const int levels_;
  const std::size_t stride_;
  double scale_ = 0, most_ = 0;
  std::vector<double> duals_;
  std::vector<Weight> earned_;
  std::vector<double> ones_, room_;
  std::vector<Term> terms_;
  std::array<Side, 2> sides_;
};

}  // namespace runcut::blocks
