#include "lp/first_order.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace runcut::lp {
namespace {

using Vector = std::vector<double>;

constexpr int kLookEvery = 20;
constexpr double kDenseRowWeight = 8;

// The squared distance in the norm that the step sizes define.
double distance(std::span<const double> a, std::span<const double> b, const Vector& steps) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += (a[k] - b[k]) * (a[k] - b[k]) / steps[k];
  return sum;
}

// Two sums do not wait for each other.
double earned(const Program& lp, std::size_t column, const double* duals) {
  double even = 0, odd = 0;
  auto k = lp.starts[column];
  for (const auto end = lp.starts[column + 1]; k < end - 1; k += 2) {
    even += lp.values[k] * duals[lp.rows[k]];
    odd += lp.values[k + 1] * duals[lp.rows[k + 1]];
  }
  return even + odd + (k < lp.starts[column + 1] ? lp.values[k] * duals[lp.rows[k]] : 0);
}

// Most columns stay at 0. Such a one is passed over for as long as its reduced cost, at a few times the pace
// at which it has lately changed, could not reach 0.
struct Nap {
  static constexpr int kLongest = 32;
  static constexpr float kCaution = 2, kMemory = 0.8f;

  void after(int iteration, float now) {
    if (seen > 0) {
      pace = std::max(kMemory * pace, std::abs(now - reduced) / (iteration - seen));
      const float most = std::min(kLongest, iteration / 2);
      until = iteration + int(now < most * kCaution * pace ? now / (kCaution * pace) : most);
    }
    seen = iteration, reduced = now;
  }

  int until = 0, seen = 0;
  float reduced = 0, pace = 0;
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

  Vector x(primal.begin(), primal.end()), y(dual.begin(), dual.end()), x_anchor = x, y_anchor = y, load(rows);
  const Vector centre = y;
  std::vector<Nap> naps(columns);
  std::vector<std::uint32_t> awake(columns);
  double first_error = -1;
  int since_restart = 0;
  for (int iteration = 1; iteration <= iterations; ++iteration) {
    const bool look = iteration % kLookEvery == 0 || since_restart == 0;
    const double pull = 1.0 / (++since_restart + 1), inverse = 1 / balance;
    double error = 0;

    std::ranges::fill(load, 0.0);
    std::size_t count = 0;
    for (std::size_t j = 0; j < columns; ++j) {
      awake[count] = j;
      count += naps[j].until < iteration;
    }
    for (const auto j : std::span(awake).first(count)) {
      const double reduced = lp.costs[j] - earned(lp, j, y.data());
      if (reduced > 0 && x[j] == 0 && x_anchor[j] == 0) {
        primal[j] = 0;
        naps[j].after(iteration, float(reduced));
        continue;
      }
      const double next = std::max(0.0, x[j] - primal_step[j] * inverse * reduced),
                   reflected = 2 * next - x[j];
      if (reflected != 0) {
        for (auto k = lp.starts[j]; k < lp.starts[j + 1]; ++k) load[lp.rows[k]] += lp.values[k] * reflected;
      }
      if (look) error += balance * (next - x[j]) * (next - x[j]) / primal_step[j];
      primal[j] = next;
      x[j] = reflected + pull * (x_anchor[j] - reflected);
    }
    for (std::size_t i = 0; i < rows; ++i) {
      const double step = dual_step[i] * balance, from = y[i] + step * pull_back * centre[i];
      const double next = (std::max(0.0, from + step * (lp.lower[i] - load[i])) +
                           std::min(0.0, from + step * (lp.upper[i] - load[i]))) /
                          (1 + step * pull_back);
      const double reflected = 2 * next - y[i];
      if (look) error += (next - y[i]) * (next - y[i]) / step;
      dual[i] = next;
      y[i] = reflected + pull * (y_anchor[i] - reflected);
    }

    if (!look) continue;
    if (deadline.passed()) break;
    if (since_restart == 1) {
      first_error = error;
    } else if (error < 0.04 * first_error || since_restart >= std::max(100, iteration / 3)) {
      const double dx = distance(primal, x_anchor, primal_step), dy = distance(dual, y_anchor, dual_step);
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
