// An approximate LP solver for masters that change a little between calls.
//
// Restarted primal-dual hybrid gradient with reflected Halpern steps and diagonal step sizes. It needs no
// factorisation and carries on from the last solution, so its duals change gradually. The solution is
// neither exactly feasible nor exactly optimal, so its value is no bound; the duals give one only through
// exhaustive pricing.
#pragma once

#include <cstdint>
#include <span>

#include "deadline.hpp"

namespace runcut::lp {

// Minimise costs . x subject to lower <= Ax <= upper and x >= 0, with A stored by columns: column j has
// the `values` in the `rows` at positions starts[j] to starts[j + 1] - 1. Row limits may be infinite.
struct Program {
  std::span<const std::int32_t> starts, rows;
  std::span<const double> values, costs, lower, upper;
};

// Improves `primal` and `dual` in place, for `iterations` steps or until the deadline.
//   balance    the size of dual steps relative to primal ones; the result is its value for the next call
//   pull_back  the weight of a proximal term: the dual objective loses pull_back / 2 times the squared
//              distance from the duals given. With 0, the LP itself is solved.
double improve(const Program& program, std::span<double> primal, std::span<double> dual, double balance,
               double pull_back, int iterations, const Deadline& deadline);

}  // namespace runcut::lp
