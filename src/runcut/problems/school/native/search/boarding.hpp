// Assigns students to the buses of given routes: a transportation problem, solved by successive shortest
// paths. Walks are in any one unit, and are at least 0.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace runcut::school {

// Each student's bus, or -1: as many as possible are seated, and among such seatings they walk the least.
// Only the first holds for thousands of students on buses that are nearly all full.
// A student's options, each a bus and the walk to it, run from their entry in `starts` to the next.
std::vector<int> board(std::span<const std::int64_t> starts, std::span<const std::int32_t> options,
                       std::span<const double> walks, int capacity);

}  // namespace runcut::school
