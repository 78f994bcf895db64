// One large removal and insertion, and then small ones of strings of stops under simulated annealing. See
// rebuild.hpp.
#include "search/rebuild.hpp"

#include <algorithm>

#include "search/descent.hpp"

namespace runcut::school {

namespace {

// A retry starts at one of this many stops nearest to a removed one.
constexpr int kSpread = 8;
// The chance that its next string is anywhere at all, since full buses make distant stops depend on each
// other.
constexpr double kJumpChance = 0.15;
// The chance that a repair avoids one of the stops just closed, and so cannot simply restore the plan.
constexpr double kAvoidChance = 0.3;
// The chance of each of two steps that greedy insertion would not take: a new route, and a diversion.
constexpr double kDetourChance = 0.1;

void lay_out(Routing& routing, const std::vector<Stops>& routes) {
  for (const Stops& route : routes) routing.set(routing.idle_bus(), route);
}

class Rebuilder {
 public:
  Rebuilder(const SearchData& data, Effort effort, std::uint64_t seed, const Deadline& deadline)
      : data_(data), effort_(effort), deadline_(deadline), random_(seed), routing_(data) {}

  Rebuilt run(const std::vector<Stops>& routes, const Stops& removed) {
    lay_out(routing_, routes);
    routing_.seating.fill();
    if (!removed.empty()) routing_.commit();
    const auto start = routing_.mark();
    const int waiting = routing_.seating.waiting_count();
    for (int stop : removed) close(stop);
    if (!repair() || routing_.seating.waiting_count() > waiting) routing_.undo(start);
    routing_.seating.widen();
    routing_.seating.fill();
    routing_.commit();
    keep();

    const Stops& focus = removed.empty() ? data_.near[0] : removed;
    for (int retry = 0; retry < effort_.retries && !focus.empty() && !deadline_.passed(); ++retry) {
      const double allowed =
          effort_.temperature * (1 - double(retry) / effort_.retries) * random_.exponential();
      const auto ceiling = std::pair(routing_.seating.waiting_count(), routing_.length() + allowed);
      const auto mark = routing_.mark();
      remove_strings(near_to(random_.pick(focus)));
      if (!repair() || score() > ceiling) routing_.undo(mark);
      routing_.commit();
      if (score() < best_score_) keep();
    }
    std::erase_if(best_, [](const Stops& route) { return route.empty(); });
    // Seats beyond the focus may have been missed.
    const bool is_sure = !best_score_.first || !routing_.is_large();
    const int left = is_sure ? best_score_.first : count_waiting(data_, best_);
    return {std::move(best_), left, routing_.seating.work};
  }

 private:
  // Plans are compared by the students waiting, and then by length.
  std::pair<int, double> score() const { return {routing_.seating.waiting_count(), routing_.length()}; }

  void keep() {
    best_ = routing_.routes();
    best_score_ = score();
    best_score_.second -= data_.tolerance;
  }

  void close(int stop) {
    if (routing_.is_open(stop)) {
      routing_.close(stop);
      closed_.push_back(stop);
    }
  }

  // Seats the students of the stops just closed, and descends. False if the plan then has too few buses.
  bool repair() {
    avoided_.clear();
    if (!closed_.empty() && random_.chance(kAvoidChance)) avoided_.push_back(random_.pick(closed_));
    if (!closed_.empty() && random_.chance(kDetourChance)) start_route_near(random_.pick(closed_));
    if (!closed_.empty() && random_.chance(kDetourChance)) divert_near(random_.pick(closed_));
    if (!closed_.empty()) routing_.focus_on(closed_.front());
    closed_.clear();
    if (!inserter_.seat_everyone(effort_.noise * random_.uniform(), avoided_, deadline_)) return false;
    if (effort_.descends) descent_.run(deadline_);
    return true;
  }

  int near_to(int stop) {
    const Stops& near = data_.near[stop];
    return near[random_.below(std::min(int(near.size()), kSpread))];
  }

  // Greedy insertion never opens stops just to pass them, and a short cut may take several.
  void divert_near(int stop) {
    const int host = near_to(stop);
    const bool joins = routing_.is_open(host);
    if (!joins && routing_.in_use() == data_.limits.most_buses) return;
    const int bus = joins ? routing_.visit(host).bus : routing_.idle_bus();
    const int place = joins ? routing_.visit(host).place + random_.below(2) : 0;
    string_ = routing_.routes()[bus];
    for (int tries = 0; tries < kSpread / 2; ++tries)
      if (const int other = near_to(stop); !routing_.is_open(other) && !std::ranges::count(string_, other))
        string_.insert(string_.begin() + place, other);
    if (data_.allows(string_)) routing_.set(bus, string_);
  }

  // Greedy insertion seldom starts a route while another has room.
  void start_route_near(int stop) {
    const Stops& route = data_.minimal_routes[near_to(stop)];
    for (int passed : route) close(passed);
    if (routing_.in_use() < data_.limits.most_buses) routing_.set(routing_.idle_bus(), route);
  }

  // Removes runs of consecutive stops from the routes that pass nearest to `centre`.
  void remove_strings(int centre) {
    const int wanted = 1 + random_.below(effort_.most_stops);
    for (int stop : data_.near[centre]) {
      const int left = wanted - int(closed_.size());
      if (left <= 0) return;
      if (!closed_.empty() && routing_.is_open(stop) && random_.chance(kJumpChance))
        stop = random_.pick(data_.near[0]);
      if (!routing_.is_open(stop)) continue;
      const auto visit = routing_.visit(stop);
      string_ = routing_.routes()[visit.bus];
      const int size = int(string_.size()), length = 1 + random_.below(std::min(size, left));
      const int first = std::clamp(visit.place - random_.below(length), 0, size - length);
      for (int place = first; place < first + length; ++place) close(string_[place]);
    }
  }

  const SearchData& data_;
  const Effort effort_;
  const Deadline& deadline_;
  Random random_;
  Routing routing_;
  Inserter inserter_{routing_, random_};
  Descent descent_{routing_, inserter_, random_};
  Stops closed_, avoided_, string_;
  std::vector<Stops> best_;
  std::pair<int, double> best_score_;
};

}  // namespace

Rebuilt rebuild(const SearchData& data, const std::vector<Stops>& routes, const Stops& removed, Effort effort,
                std::uint64_t seed, const Deadline& deadline) {
  return Rebuilder(data, effort, seed, deadline).run(routes, removed);
}

int count_waiting(const SearchData& data, const std::vector<Stops>& routes) {
  Routing routing(data);
  lay_out(routing, routes);
  routing.seating.fill();
  return routing.seating.waiting_count();
}

}  // namespace runcut::school
