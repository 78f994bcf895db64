// A plan that is being changed, and the way back to its last commit.
#pragma once

#include "truck_search/route.hpp"

namespace runcut::truck_search {

class Routing {
 public:
  struct Place {
    int truck = -1, place = 0;
  };

  Routing(const Territory& territory, const Routes& routes);

  int trucks() const { return int(routes_.size()); }  // Some of them are idle.
  int in_use() const { return in_use_; }
  int idle_truck();
  const Route& route(int truck) const { return routes_[truck]; }
  Place where(int customer) const { return where_[customer]; }
  bool is_routed(int customer) const { return where_[customer].truck >= 0; }
  double length() const { return length_; }
  std::span<const int> changed() const { return changed_; }  // Trucks, since the last commit.
  void write(Routes& routes) const;

  // Puts `middle` in place of the visits between `last` and `first`. The caller has had the route judged.
  void replace(int truck, int last, std::span<const int> middle, int first);
  // Moves `count` customers to `removed`, and any that the loss of a short cut makes late.
  void remove(int truck, int place, int count, Stops& removed);

  void commit();
  void undo();

  const Territory& territory;
  Stops waiting;
  std::int64_t work = 0;

 private:
  void save(int truck);
  int first_late(const Route& route, int from) const;

  std::vector<Route> routes_;
  std::vector<Place> where_;
  int in_use_ = 0;
  double length_ = 0;

  std::vector<int> changed_;
  std::vector<Route> saved_;  // In the order of `changed_`.
  Stops saved_waiting_;
  int saved_in_use_ = 0;
  double saved_length_ = 0;
};

}  // namespace runcut::truck_search
