// An approximate LP solver for masters that change a little between calls.
//
// Restarted primal-dual hybrid gradient with reflected Halpern steps and diagonal step sizes. It needs no
// factorisation and carries on from the last solution, so its duals drift instead of jumping.
#pragma once

#include <cstdint>
#include <span>

#include "deadline.hpp"

namespace runcut::lp {

// Minimise costs . x subject to lower <= Ax <= upper and x >= 0, with A stored by columns.
struct Program {
  std::span<const std::int32_t> starts, rows;
  std::span<const double> values, costs, lower, upper;
};

// Improves `primal` and `dual` in place. `balance` is the size of dual steps relative to primal ones;
// the result is its value for the next call.
double improve(const Program& program, std::span<double> primal, std::span<double> dual, double balance,
               double pull_back, int iterations, const Deadline& deadline);

}  // namespace runcut::lp
