// An approximate Newton step for the soft LP (soft.hpp). It takes the flows at the present duals, and gives a
// change of the duals, in units of the temperature.
//
// The approximation is that a bus's way on from a trip depends on neither its energy nor its fleet. The
// Hessian is then a graph Laplacian weighted by the flows, which conjugate gradients solve cheaply: a round
// costs about a hundredth of a pass of sums.hpp. It holds nearly all that makes the soft LP slow to settle.
// The step is only a direction, as the line search in soft.cpp tests it.
//
// A Laplacian system is that of an electric circuit, and the names come from there. A point is a vertex: each
// trip has one where its buses arrive and one where they leave. A wire is an edge, and its conductance is its
// flow. The voltages are the unknowns, and a dual changes by the voltage across its trip. The ground is the
// point that is held at 0, where the blocks start and end.
#pragma once

#include <tuple>

#include "sums.hpp"

namespace runcut::blocks {

class Circuit {
 public:
  // `leak` is a further conductance across each row. It damps the step, as in the Levenberg-Marquardt method.
  Circuit(const Grid& grid, const SoftProblem& problem, Sums& sums, double leak)
      : missing_(1), across_(sums.duals.size()) {
    for (std::size_t a = 0; a < grid.out.size(); ++a) {
      const auto flow = float(sums.flow(a));
      wires_.push_back({grid.out[a].tail, grid.out[a].head, flow, flow});
    }
    std::vector<std::int32_t> in(grid.size(), -1), out(grid.size());
    for (const auto* ends : {&grid.sources, &grid.sinks})
      for (const auto node : *ends) in[node] = kGround;
    hold_quotas(grid, problem, sums, in);
    const std::int32_t held = size();

    std::vector<float> resistance(grid.size());
    for (std::int32_t node = 0; node < grid.size(); ++node) {
      const auto row = grid.nodes[node].row;
      if (grid.leads(node)) {
        across_[row] = {size(), size() + 1};
        missing_.insert(missing_.end(), {1, -1});
        const auto skipped = float(sums.skipped(row));
        wires_.push_back({across_[row].first, across_[row].second, skipped, float(skipped + leak)});
      }
      if (row >= 0) {
        std::tie(out[node], in[node]) = across_[row];
        continue;
      }
      if (in[node] < 0) {
        in[node] = size();
        missing_.push_back(0);
      }
      out[node] = in[node];
      // Conjugate gradients would need a round for each node of a depot's time line, so busy stretches are
      // one.
      for (auto a = grid.first_out[node]; a < grid.first_out[node + 1] && in[node] >= held; ++a) {
        const Wire& wire = wires_[a];
        if (grid.nodes[wire.head].row < 0 && in[wire.head] < 0 && wire.flow * (1 - resistance[node]) > 1) {
          in[wire.head] = in[node];
          resistance[wire.head] = resistance[node] + 1 / wire.flow;
        }
      }
    }
    for (Wire& wire : std::span(wires_).first(grid.out.size())) {
      wire.tail = out[wire.tail];
      wire.head = in[wire.head];
    }
    std::erase_if(wires_, [](const Wire& wire) { return wire.tail == wire.head; });
    for (const Wire& wire : wires_) {
      missing_[wire.tail] -= wire.flow;
      missing_[wire.head] += wire.flow;
    }
    std::fill_n(missing_.begin(), held, 0.f);
  }

  // By dual: what its row's load lacks.
  std::vector<double> gradient() const {
    std::vector<double> lack;
    for (const auto& [out, in] : across_) lack.push_back(missing_[out]);
    return lack;
  }

  // The total by which the flows fail to balance.
  double error() const {
    double sum = 0;
    for (const float missing : missing_) sum += std::abs(missing);
    return sum;
  }

  // The change of the duals for the right-hand side `gradient()` plus `more`, and the share of the full
  // Newton step that it is. Flows grow exponentially with the duals, so the step is halved until its
  // predicted gain is at least 0.3 of the linear one.
  std::pair<std::vector<double>, double> step(const std::vector<double>& more) const {
    std::vector<float> wanted = missing_;
    for (std::size_t k = 0; k < more.size(); ++k) {
      wanted[across_[k].first] += float(more[k]);
      wanted[across_[k].second] -= float(more[k]);
    }
    const std::vector<float> volts = solved(wanted);
    const double slope = std::inner_product(volts.begin(), volts.end(), wanted.begin(), 0.0);
    double share = 1;
    while (share > 1e-3 && !(overshoot(volts, float(share)) <= 0.7 * share * slope)) share /= 2;
    std::vector<double> change;
    for (const auto& [out, in] : across_)
      change.push_back(std::isfinite(slope) ? share * std::numbers::log2e * (volts[out] - volts[in]) : 0);
    return {change, share};
  }

 private:
  static constexpr std::int32_t kGround = 0;
  static constexpr int kRounds = 40;  // The most rounds of conjugate gradients.
  // For speed, an arc's wire with a conductance of at most kWeak counts only in the preconditioner. Every
  // point has a conductance of kToGround to the ground, so that the system is never singular.
  static constexpr float kWeak = 2e-3f, kToGround = 1e-6f;

  struct Wire {
    std::int32_t tail, head;
    float flow, conductance;
  };

  std::int32_t size() const { return std::int32_t(missing_.size()); }

  // The sources of a quota that binds share a point, whose current stays as it is.
  void hold_quotas(const Grid& grid, const SoftProblem& problem, const Sums& sums,
                   std::vector<std::int32_t>& in) {
    const std::size_t quotas = problem.spare.size(), rows = problem.network.rows;
    for (std::size_t q = 0; q < quotas; ++q) {
      std::vector<std::int32_t> own;
      for (std::size_t fleet = 0; fleet < grid.sources.size(); ++fleet)
        if (problem.members[fleet * quotas + q]) own.push_back(grid.sources[fleet]);
      if (sums.duals[rows + q] == 0 ||
          std::ranges::any_of(own, [&](auto node) { return in[node] != kGround; }))
        continue;
      for (const auto node : own) in[node] = size();
      across_[rows + q] = {size(), kGround};
      missing_.push_back(0);
    }
  }

  // The voltages that drive the currents `rest`, by conjugate gradients with a diagonal preconditioner.
  std::vector<float> solved(std::vector<float> rest) const {
    std::vector<float> volts(size()), inverse(size(), kToGround), way(size()), pushed(size());
    std::vector<Wire> strong;
    for (const Wire& wire : wires_) {
      inverse[wire.tail] += wire.conductance;
      inverse[wire.head] += wire.conductance;
      if (wire.conductance > kWeak || wire.conductance > wire.flow) strong.push_back(wire);
    }
    for (float& own : inverse) own = 1 / own;
    inverse[kGround] = 0;
    double first = 0, before = 1;
    for (int round = 0; round < kRounds; ++round) {
      double now = 0, curve = 0;
      for (auto v = 0; v < size(); ++v) now += rest[v] * rest[v] * inverse[v];
      if (round == 0) first = now;
      if (now <= 1e-3 * first || now < 1e-10) break;
      const auto keep = float(now / before);
      for (auto v = 0; v < size(); ++v) {
        way[v] = rest[v] * inverse[v] + keep * way[v];
        pushed[v] = kToGround * way[v];
      }
      for (const Wire& wire : strong) {
        const float current = wire.conductance * (way[wire.tail] - way[wire.head]);
        pushed[wire.tail] += current;
        pushed[wire.head] -= current;
      }
      for (auto v = 0; v < size(); ++v) curve += way[v] * pushed[v];
      if (!(curve > 1e-9 * now)) break;
      const auto length = float(now / curve);
      for (auto v = 0; v < size(); ++v) {
        volts[v] += length * way[v];
        rest[v] -= length * pushed[v];
      }
      before = now;
    }
    return volts;
  }

  // What the dual function would gain less than its tangent predicts, if this `share` of the step were taken.
  double overshoot(const std::vector<float>& volts, float share) const {
    double sum = 0;
    for (const Wire& wire : wires_) {
      const float x = std::min(share * (volts[wire.tail] - volts[wire.head]), 60.f);
      sum += wire.flow * (std::abs(x) < 0.5f ? x * x / 2 : std::exp(x) - 1 - x);
    }
    return sum;
  }

  std::vector<Wire> wires_;
  std::vector<float> missing_;                                 // By point: the flow out of it that it lacks.
  std::vector<std::pair<std::int32_t, std::int32_t>> across_;  // By dual: where its buses leave and arrive.
};

}  // namespace runcut::blocks
