#include "soft.hpp"

#include <deque>

#include "circuit.hpp"

namespace runcut::blocks {
namespace {

using Vector = std::vector<double>;

constexpr double kNear = 0.04;     // The error below which the dual function is about quadratic.
constexpr double kDamping = 0.57;  // A bus does remember its energy, so the circuit's steps are too long.
constexpr int kLevelEvery = 4, kMostTries = 6;

double times(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Vector plus(Vector a, double factor, const Vector& b) {
  for (std::size_t k = 0; k < a.size(); ++k) a[k] += factor * b[k];
  return a;
}

// Limited-memory BFGS, which learns the few directions in which the circuit is far off, such as the price of
// energy.
class Memory {
 public:
  void note(const Vector& duals, const Vector& gradient) {
    if (!duals_.empty()) {
      Pair pair{plus(duals, -1, duals_), plus(gradient_, -1, gradient)};
      if ((pair.curve = times(pair.moved, pair.fell)) > 1e-12) pairs_.push_front(std::move(pair));
      keep(kPairs);
    }
    duals_ = duals, gradient_ = gradient;
  }

  void keep(std::size_t pairs) { pairs_.resize(std::min(pairs_.size(), pairs)); }

  std::pair<Vector, double> step(const Circuit& circuit, const Vector& gradient) const {
    Vector more(gradient.size()), parts;
    for (const Pair& pair : pairs_) {
      parts.push_back((times(pair.moved, gradient) + times(pair.moved, more)) / pair.curve);
      more = plus(std::move(more), -parts.back(), pair.fell);
    }
    auto [change, share] = circuit.step(more);
    for (double& own : change) own *= kDamping;
    for (auto k = pairs_.size(); k-- > 0;) {
      const double factor = parts[k] - times(pairs_[k].fell, change) / pairs_[k].curve;
      change = plus(std::move(change), factor, pairs_[k].moved);
    }
    return {change, share};
  }

 private:
  static constexpr std::size_t kPairs = 6;
  struct Pair {
    Vector moved, fell;
    double curve = 0;
  };

  std::deque<Pair> pairs_;
  Vector duals_, gradient_;
};

}  // namespace

std::tuple<double, double, std::uint64_t> balance(const SoftProblem& problem, const Softness& softness,
                                                  std::span<double> duals, std::span<double> log_flows,
                                                  const Deadline& deadline) {
  [[maybe_unused]] const Flushing flushing;
  const Grid grid(problem, softness);
  Sums sums(grid, problem, softness);
  for (const double dual : duals) sums.duals.push_back(dual / softness.temperature);
  const double rows = std::max<double>(1, std::ranges::count(problem.counted, 1));

  Memory memory;
  double leak = 1e-2, value = 0, error = 0;
  int iteration = 0, near_since = 0;
  sums.restart();
  for (;;) {
    // Levelling mends any error at once, but only near its row. It leaves the sums ahead out of date, which
    // matters once the gradient must be exact.
    const bool near = near_since > 0, levelling = !near || (iteration - near_since) % kLevelEvery == 0;
    value = sums.pass<kBehind>(levelling);
    if (near && levelling) value = sums.pass<kAhead>(false);
    const Circuit circuit(grid, problem, sums, leak);
    error = circuit.error() / rows / (near ? 4 : 1);
    if (++iteration >= softness.iterations || (near && error < softness.tolerance) || deadline.passed())
      break;

    const Vector from = sums.duals, gradient = circuit.gradient();
    if (near) memory.note(from, gradient);
    const auto [change, share] = memory.step(circuit, gradient);
    leak = std::clamp(share < 1 ? 2 * leak : leak / 2, 1e-4, 0.1);
    double length = 1;
    for (int tries = 1; tries <= kMostTries; ++tries) {
      sums.duals = tries < kMostTries ? plus(from, length, change) : from;
      if (sums.restart() >= value) break;
      length *= 0.35, memory.keep(1);
    }
    if (!near && (error < kNear || 2 * iteration >= softness.iterations)) near_since = iteration;
  }

  for (const auto* arcs : {&grid.out, &grid.idle})
    for (const auto& arc : *arcs)
      log_flows[arc.id] = sums.through(arc).log() - arc.cost / softness.temperature;
  for (std::size_t k = 0; k < duals.size(); ++k) duals[k] = sums.duals[k] * softness.temperature;
  const std::uint64_t width = softness.levels + 2 * kLanes;
  return {value * softness.temperature, error,
          width * (4 * iteration * (grid.out.size() + 4 * grid.size()) + 2 * log_flows.size())};
}

}  // namespace runcut::blocks
