// Each iteration takes a projected gradient step in the primal x, then one in the dual y at the reflected
// primal. The next iterate is the reflection of that step, averaged with an anchor whose weight falls as
// 1 / (steps + 1) (Halpern's iteration). A restart moves the anchor to the latest solution, and adapts the
// balance to how far the primal and the dual have moved. The step sizes are the inverse sums of each row's
// and each column's absolute entries (Pock and Chambolle's preconditioning).
#include "lp/first_order.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace runcut::lp {
namespace {

using Vector = std::vector<double>;

// These were chosen by trial. Checking more often restarts more promptly, and takes more time.
constexpr int kCheckEvery = 20;
// A heavier weight moves the dual of a dense row faster, and shortens the steps of all its columns.
constexpr double kDenseRowWeight = 8;
// It restarts once the squared length of a step has fallen to this share of the first, or else after this
// many iterations or a third of all so far. Early restarts lose the averaging; late ones keep a stale anchor.
constexpr double kRestartShare = 0.04;
constexpr int kRestartIterations = 100;

// The squared distance in the norm that the step sizes define.
double distance(std::span<const double> a, std::span<const double> b, const Vector& steps) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += (a[k] - b[k]) * (a[k] - b[k]) / steps[k];
  return sum;
}

// The product of a column and the duals. It keeps two sums, which the processor can add up in parallel.
double dual_sum(const Program& lp, std::size_t column, const double* duals) {
  double even = 0, odd = 0;
  auto k = lp.starts[column];
  for (const auto end = lp.starts[column + 1]; k < end - 1; k += 2) {
    even += lp.values[k] * duals[lp.rows[k]];
    odd += lp.values[k + 1] * duals[lp.rows[k + 1]];
  }
  return even + odd + (k < lp.starts[column + 1] ? lp.values[k] * duals[lp.rows[k]] : 0);
}

// Most columns stay at 0. Such a column is skipped for as long as its reduced cost could not reach 0 at
// kCaution times the rate at which it has lately changed. The constants trade time saved against noticing
// late that a column should enter, and were chosen by trial.
struct Skip {
  static constexpr int kLongest = 32;  // Iterations.
  static constexpr float kCaution = 2;
  static constexpr float kMemory = 0.8f;  // The share of the last rate that still counts.

  // Takes the column's positive reduced cost `now`, at this iteration.
  void after(int iteration, float now) {
    if (seen > 0) {
      rate = std::max(kMemory * rate, std::abs(now - reduced) / (iteration - seen));
      const float most = std::min(kLongest, iteration / 2);
      until = iteration + int(now < most * kCaution * rate ? now / (kCaution * rate) : most);
    }
    seen = iteration;
    reduced = now;
  }

  int until = 0;  // The last iteration to skip.
  int seen = 0;   // The iteration at which the reduced cost was `reduced`.
  float reduced = 0;
  float rate = 0;
};

}  // namespace

double improve(const Program& lp, std::span<double> primal, std::span<double> dual, double balance,
               double pull_back, int iterations, const Deadline& deadline) {
  const std::size_t columns = primal.size(), rows = dual.size();
  Vector primal_step(columns), dual_step(rows), weight(rows);
  for (std::size_t k = 0; k < lp.rows.size(); ++k) dual_step[lp.rows[k]] += std::abs(lp.values[k]);
  for (std::size_t i = 0; i < rows; ++i) {
    // A row that holds most columns, such as their count, would hardly move its dual without more weight.
    weight[i] = dual_step[i] > 0.5 * columns ? kDenseRowWeight : 1;
    dual_step[i] = weight[i] / std::max(dual_step[i], 1.0);
  }
  for (std::size_t j = 0; j < columns; ++j) {
    double sum = 0;
    for (auto k = lp.starts[j]; k < lp.starts[j + 1]; ++k) sum += weight[lp.rows[k]] * std::abs(lp.values[k]);
    primal_step[j] = 1 / std::max(sum, 1.0);
  }

  Vector x(primal.begin(), primal.end());
  Vector y(dual.begin(), dual.end());
  Vector x_anchor = x;
  Vector y_anchor = y;
  Vector load(rows);  // The matrix times the reflected primal.
  const Vector centre = y;
  std::vector<Skip> skips(columns);
  std::vector<std::uint32_t> active(columns);
  double first_error = -1;
  int since_restart = 0;
  for (int iteration = 1; iteration <= iterations; ++iteration) {
    const bool check = iteration % kCheckEvery == 0 || since_restart == 0;
    ++since_restart;
    const double pull = 1.0 / (since_restart + 1);  // The anchor's weight.
    const double inverse = 1 / balance;
    double error = 0;

    std::ranges::fill(load, 0.0);
    std::size_t count = 0;
    for (std::size_t j = 0; j < columns; ++j) {
      active[count] = j;
      count += skips[j].until < iteration;
    }
    for (const auto j : std::span(active).first(count)) {
      const double reduced = lp.costs[j] - dual_sum(lp, j, y.data());
      if (reduced > 0 && x[j] == 0 && x_anchor[j] == 0) {
        primal[j] = 0;
        skips[j].after(iteration, float(reduced));
        continue;
      }
      const double next = std::max(0.0, x[j] - primal_step[j] * inverse * reduced);
      const double reflected = 2 * next - x[j];
      if (reflected != 0) {
        for (auto k = lp.starts[j]; k < lp.starts[j + 1]; ++k) load[lp.rows[k]] += lp.values[k] * reflected;
      }
      if (check) error += balance * (next - x[j]) * (next - x[j]) / primal_step[j];
      primal[j] = next;
      x[j] = reflected + pull * (x_anchor[j] - reflected);
    }
    for (std::size_t i = 0; i < rows; ++i) {
      const double step = dual_step[i] * balance;
      const double from = y[i] + step * pull_back * centre[i];
      const double next = (std::max(0.0, from + step * (lp.lower[i] - load[i])) +
                           std::min(0.0, from + step * (lp.upper[i] - load[i]))) /
                          (1 + step * pull_back);
      const double reflected = 2 * next - y[i];
      if (check) error += (next - y[i]) * (next - y[i]) / step;
      dual[i] = next;
      y[i] = reflected + pull * (y_anchor[i] - reflected);
    }

    if (!check) continue;
    if (deadline.passed()) break;
    if (since_restart == 1) {
      first_error = error;
    } else if (error < kRestartShare * first_error ||
               since_restart >= std::max(kRestartIterations, iteration / 3)) {
      const double dx = distance(primal, x_anchor, primal_step), dy = distance(dual, y_anchor, dual_step);
      // The balance moves part of the way to the ratio of the two distances, and at most by a factor of 2.
      if (dx > 1e-12 && dy > 1e-12)
        balance *= std::clamp(std::pow(std::sqrt(dy / dx) / balance, 0.3), 0.5, 2.0);
      x.assign(primal.begin(), primal.end());
      y.assign(dual.begin(), dual.end());
      x_anchor = x;
      y_anchor = y;
      since_restart = 0;
    }
  }
  return balance;
}

}  // namespace runcut::lp
