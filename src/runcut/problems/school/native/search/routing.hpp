// The plan that the search works on: its routes, where each stop is on them, and their seating.
//
// It is changed in place. Every change since the last commit is logged, so `undo` can return to any mark.
#pragma once

#include "search/seating.hpp"

namespace runcut::school {

// A bus with no stops is not in use. A stop on no route is closed.
class Routing {
 public:
  static constexpr int kClosed = -1;

  struct Visit {
    int bus = kClosed;
    int place = 0;               // On the route, from 0.
    int before = 0, after = 0;   // The neighbouring nodes.
    double reversal_cost = 0.0;  // What the route up to this stop would cost more if driven backwards.
  };
  struct Mark {
    std::size_t routes, seats;
  };

  explicit Routing(const SearchData& data)
      : data(data), seating(data), visits_(data.nodes), committed_(data.nodes, {kClosed, kClosed}) {}

  const std::vector<Stops>& routes() const { return routes_; }
  const Visit& visit(int stop) const { return visits_[stop]; }
  bool is_open(int stop) const { return visits_[stop].bus != kClosed; }
  int in_use() const { return in_use_; }
  double ride(int bus) const { return lengths_[bus] - data.cost(0, routes_[bus].front()); }
  double length() const;
  int idle_bus();  // One with no stops, which is added if need be.
  // On a large problem, keeps the seating to the buses around a stop; otherwise it does nothing.
  void focus_on(int stop);
  bool is_large() const;

  // These leave the seating to be filled.
  void set(int bus, const Stops& route);
  void insert(int stop, int bus, int place);
  // Where a detour is shorter than the direct way, the first stops may have to go too, to keep the ride
  // legal.
  void close(int stop);

  Mark mark() const { return {logged_, seating.mark()}; }
  void undo(Mark mark);
  void commit();

  // The open stops that have other neighbours than at the last commit.
  void disturbed(Stops& stops) const;

  const SearchData& data;
  Seating seating;

 private:
  void lay(int bus, const Stops& route);
  std::pair<int, int> neighbours(int stop) const;

  std::vector<Stops> routes_;
  std::vector<double> lengths_;
  std::vector<Visit> visits_;
  std::vector<std::pair<int, int>> committed_;  // The neighbours of each stop.
  int in_use_ = 0;
  std::vector<std::pair<int, Stops>> log_;  // Entries past `logged_` are kept for their memory.
  std::size_t logged_ = 0;
  Stops draft_;
};

}  // namespace runcut::school
