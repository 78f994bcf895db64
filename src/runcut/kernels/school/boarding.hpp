#pragma once

#include <span>
#include <vector>

namespace runcut::school {

// Each student's bus, or -1: as many as possible are seated, and among such seatings they walk the least.
// `walks` has a row for each student and a column for each bus, and is infinite where the bus is out of
// reach.
std::vector<int> board(std::span<const double> walks, int students, int buses, int capacity);

}  // namespace runcut::school
