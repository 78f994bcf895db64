// Maximises the soft LP's dual function. Far from the optimum, each iteration rescales the rows one by one,
// as in Sinkhorn's method ("levelling"), and takes an approximate Newton step (circuit.hpp) with a
// backtracking line search. Near it, levelling is rare and limited-memory BFGS corrects the steps.
#include "soft.hpp"

#include <deque>

#include "circuit.hpp"

namespace runcut::blocks {
namespace {

using Vector = std::vector<double>;

constexpr double kNear = 0.04;     // The error below which the dual function is about quadratic.
constexpr double kDamping = 0.57;  // The circuit ignores energy, which makes its steps too long.
constexpr int kLevelEvery = 4;     // Iterations, once the error is below kNear.
constexpr int kMostTries = 6;      // Of the line search. The last goes back to where it started.

double times(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Vector plus(Vector a, double factor, const Vector& b) {
  for (std::size_t k = 0; k < a.size(); ++k) a[k] += factor * b[k];
  return a;
}

// Limited-memory BFGS, which learns the few directions in which the circuit is far off, such as the price of
// energy.
class Bfgs {
 public:
  // Records a point, and with it how the gradient has changed since the last one.
  void note(const Vector& duals, const Vector& gradient) {
    if (!duals_.empty()) {
      Pair pair{plus(duals, -1, duals_), plus(gradient_, -1, gradient)};
      if ((pair.curve = times(pair.moved, pair.fell)) > 1e-12) pairs_.push_front(std::move(pair));
      keep(kPairs);
    }
    duals_ = duals;
    gradient_ = gradient;
  }

  void keep(std::size_t pairs) { pairs_.resize(std::min(pairs_.size(), pairs)); }

  // The two-loop recursion, with the circuit as the first guess at the inverse Hessian. Returns the change of
  // the duals, and the share of its step that the circuit took.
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

std::tuple<double, double, std::uint64_t> balance(const SoftProblem& problem, const SoftSettings& settings,
                                                  std::span<double> duals, std::span<double> log_flows,
                                                  const Deadline& deadline) {
  [[maybe_unused]] const FlushDenormals flushing;
  const Grid grid(problem, settings);
  Sums sums(grid, problem, settings);
  for (const double dual : duals) sums.duals.push_back(dual / settings.temperature);
  const double rows = std::max<double>(1, std::ranges::count(problem.counted, 1));

  Bfgs bfgs;
  double leak = 1e-2, value = 0, error = 0;
  int iteration = 0, near_since = 0;
  sums.restart();
  for (;;) {
    // Levelling mends any error at once, but only near its row. It leaves the forward sums out of date, which
    // matters once the gradient must be exact.
    const bool near = near_since > 0, levelling = !near || (iteration - near_since) % kLevelEvery == 0;
    value = sums.pass<kToSink>(levelling);
    if (near && levelling) value = sums.pass<kFromSource>(false);
    const Circuit circuit(grid, problem, sums, leak);
    error = circuit.error() / rows / (near ? 4 : 1);
    if (++iteration >= settings.iterations || (near && error < settings.tolerance) || deadline.passed())
      break;

    const Vector from = sums.duals, gradient = circuit.gradient();
    if (near) bfgs.note(from, gradient);
    const auto [change, share] = bfgs.step(circuit, gradient);
    leak = std::clamp(share < 1 ? 2 * leak : leak / 2, 1e-4, 0.1);
    double length = 1;
    for (int tries = 1; tries <= kMostTries; ++tries) {
      sums.duals = tries < kMostTries ? plus(from, length, change) : from;
      if (sums.restart() >= value) break;
      length *= 0.35;
      bfgs.keep(1);
    }
    if (!near && (error < kNear || 2 * iteration >= settings.iterations)) near_since = iteration;
  }

  for (const auto* arcs : {&grid.out, &grid.idle})
    for (const auto& arc : *arcs)
      log_flows[arc.id] = sums.through(arc).log() - arc.cost / settings.temperature;
  for (std::size_t k = 0; k < duals.size(); ++k) duals[k] = sums.duals[k] * settings.temperature;
  const std::uint64_t width = settings.levels + 2 * kLanes;
  return {value * settings.temperature, error,
          width * (4 * iteration * (grid.out.size() + 4 * grid.size()) + 2 * log_flows.size())};
}

}  // namespace runcut::blocks
