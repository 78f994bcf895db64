// A school problem, laid out for the search. It does not change once it is built, so threads may share it.
//
// Distances are in the unit of the data. Sets of students are bit sets, and students are numbered so that
// neighbours have neighbouring bits. Those who can reach no usable stop have no number.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace runcut::school {

using Word = std::uint64_t;
using Students = std::vector<Word>;
using Stops = std::vector<int>;

// Without a processor flag, which a wheel cannot assume, std::popcount is a library call.
inline int count(Word word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return int(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

// One word of a set of students, with its position. A stop's students fill only a few words, so only those
// are kept.
struct Chunk {
  int at;
  Word bits;
};
using Chunks = std::vector<Chunk>;

// Whether two sets have a student in common.
inline bool meets(const Chunks& some, const Word* others) {
  for (auto [at, bits] : some)
    if (bits & others[at]) return true;
  return false;
}

// How many students they have in common.
inline int shared(const Chunks& some, const Word* others) {
  int total = 0;
  for (auto [at, bits] : some) total += count(bits & others[at]);
  return total;
}

struct Limits {
  int capacity, least_buses, most_buses, most_stops;
  double longest_ride;
};

// The school is node 0, and the stops are 1 to `nodes` - 1.
struct SearchData {
  SearchData(std::span<const double> costs, std::span<const bool> groups, std::span<const std::int32_t> sizes,
             std::vector<Stops> minimal_routes, Limits limits);

  double cost(int from, int to) const { return costs[std::size_t(from) * nodes + to]; }
  double length(const Stops& route) const;
  bool allows(const Stops& route) const;  // By the limits on its stops and its ride; seats are not counted.

  int nodes;
  int students = 0;
  int words;  // In a set of students.
  Limits limits;
  std::vector<double> costs;
  std::vector<Stops> minimal_routes;  // A legal route that starts at each stop; empty if there is none.
  std::vector<Stops> near;            // For each node, the stops that have such a route, nearest first.
  std::vector<Chunks> reach;          // The students who can walk to each stop.
  std::vector<int> captive;           // How many of them can walk to no other.
  std::vector<int> innermost_stop;    // For each student, the stop in reach that is nearest to the school.
  double tolerance;                   // A smaller gain is rounding.
};

}  // namespace runcut::school
