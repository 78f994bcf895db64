// Greedy insertion: opens stops until every student has a seat.
//
// An opening puts a closed stop at some place on a bus's route. Its gain is the number of further students
// that the seating flow can then seat, perhaps by moving others. Every route stays legal.
#pragma once

#include <optional>

#include "deadline.hpp"
#include "random.hpp"
#include "search/routing.hpp"

namespace runcut::school {

class Inserter {
 public:
  Inserter(Routing& routing, Random& random);

  // Adds stops and routes for the waiting students, and routes up to the least number of buses.
  // An opening is judged by its detour for each student that it seats, give or take `noise` as a share.
  // Stops in `avoided` are a last resort. False if it ends with too few buses.
  bool seat_everyone(double noise, const Stops& avoided, const Deadline& deadline);

  // Opens one stop near `centre` that leaves at most `waiting` students without a seat, and adds less than
  // `detour`. Returns that stop, or 0 if it finds none.
  int open_one(int centre, int waiting, double detour);

 private:
  struct Opening {
    double score;   // The weight for each student gained; the lowest is the best.
    double weight;  // The detour, with noise and any surcharge.
    double detour;
    int stop, bus, place;
  };

  bool list_openings(int stop, int least_gain, double longest_detour, double factor);
  std::optional<Opening> best_opening();
  int next_student(bool far_first);
  bool strands(int stop);
  bool force_a_route();
  bool add_a_bus();
  void find_buses_with_room(int centre);
  bool takes_a_bus() const { return routing_.in_use() < data_.limits.most_buses; }

  Routing& routing_;
  Seating& seating_;
  const SearchData& data_;
  Random& random_;
  Students short_of_seats_;  // All who wait, and their competitors.
  Students competitors_;     // The student who is being seated, and those whose seats that one could take.
  Students unseatable_;      // Those for whom nothing was found.
  Students stranded_;
  std::vector<int> room_;  // By bus, as `Seating::find_room` gives it.
  std::vector<int> buses_with_room_;
  std::vector<char> listed_;
  std::vector<Opening> openings_;
  Stops choices_;
};

}  // namespace runcut::school
