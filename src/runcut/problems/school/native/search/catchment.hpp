// A school problem, laid out for the search. Sets of students are bit sets.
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

// A word of a set that is not empty. Neighbours have neighbouring bits, so most sets have few such words.
struct Chunk {
  int at;
  Word bits;
};
using Chunks = std::vector<Chunk>;

inline bool meets(const Chunks& some, const Word* others) {
  for (auto [at, bits] : some)
    if (bits & others[at]) return true;
  return false;
}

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
struct Catchment {
  Catchment(std::span<const double> costs, std::span<const bool> groups, std::span<const std::int32_t> sizes,
            std::vector<Stops> ways, Limits limits);

  double cost(int from, int to) const { return costs[std::size_t(from) * nodes + to]; }
  double length(const Stops& route) const;
  bool allows(const Stops& route) const;

  int nodes, students = 0, words;
  Limits limits;
  std::vector<double> costs;
  std::vector<Stops> ways;    // A legal route that starts at each stop; empty if there is none.
  std::vector<Stops> near;    // For each stop, those that have a way, nearest first.
  std::vector<Chunks> reach;  // The students who can walk to each stop.
  std::vector<int> captive;   // How many of them can walk to no other.
  std::vector<int> outpost;   // For each student, the stop in reach that is nearest to the school.
  double tolerance;           // A smaller gain is rounding.
};

}  // namespace runcut::school
