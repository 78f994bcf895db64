// Lists openings by an optimistic score, and tries the best few in the seating flow. See insertion.hpp.
#include "search/insertion.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

namespace runcut::school {

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kLastResort = 1e18;  // Added to the detour of an opening that is to be avoided.
// These keep the time of an opening from growing with the problem, at the risk of missing a better one.
constexpr int kMostStops = 48;  // Stops considered for one opening.
constexpr int kMostBuses = 16;  // Buses considered for it.
constexpr int kMostTrials = 8;  // Openings whose true gain is found by a flow.

constexpr auto kWorse = [](const auto& a, const auto& b) { return a.score > b.score; };

}  // namespace

Inserter::Inserter(Routing& routing, Random& random)
    : routing_(routing), seating_(routing.seating), data_(routing.data), random_(random) {}

// Sets `short_of_seats_`, and lists in `buses_with_room_` the buses nearest to `centre` that can take more
// students, with an idle one if the limit on buses allows. It clears `openings_`.
void Inserter::find_buses_with_room(int centre) {
  buses_with_room_.clear();
  if (takes_a_bus()) buses_with_room_.push_back(routing_.idle_bus());
  short_of_seats_.assign(seating_.waiting(), seating_.waiting() + data_.words);
  seating_.add_competitors(short_of_seats_);
  seating_.find_room(room_);
  listed_.assign(room_.size(), false);
  int beyond = 0;
  for (int stop : data_.near[centre]) {
    const int bus = routing_.visit(stop).bus;
    if (bus == Routing::kClosed || std::exchange(listed_[bus], true)) continue;
    if (!seating_.has_in_focus(bus) && ++beyond == kMostBuses) break;
    if (room_[bus] && int(routing_.routes()[bus].size()) < data_.limits.most_stops)
      buses_with_room_.push_back(bus);
    if (buses_with_room_.size() == kMostBuses) break;
  }
  openings_.clear();
}

// Adds to `openings_` the stop's cheapest place on each listed bus with room for `least_gain` students, if
// its detour is below `longest_detour`. The score is the detour times `factor`, divided by the most students
// that it could seat. False if the stop cannot seat `least_gain` more.
bool Inserter::list_openings(int stop, int least_gain, double longest_detour, double factor) {
  const int demand = std::min(shared(data_.reach[stop], short_of_seats_.data()), seating_.waiting_count());
  seating_.work += 4 * data_.reach[stop].size();
  if (demand < least_gain) return false;
  const auto& limits = data_.limits;
  for (int bus : buses_with_room_) {
    if (room_[bus] < least_gain) continue;
    const Stops& route = routing_.routes()[bus];
    const int size = int(route.size());
    const double slack = limits.longest_ride - (size ? routing_.ride(bus) + data_.tolerance : 0);
    double least = longest_detour;
    int best = -1;
    for (int place = 0, before = 0; place <= size; ++place) {
      const int after = place < size ? route[place] : 0;
      const double onward = data_.cost(stop, after);
      const double detour = data_.cost(before, stop) + onward - data_.cost(before, after);
      if (detour < least && (place ? detour : onward) <= slack) {
        least = detour;
        best = place;
      }
      before = after;
    }
    seating_.work += 6 + 3 * size;
    if (best < 0) continue;
    const bool overloads = size && data_.captive[stop] > room_[bus];
    const double weight = (std::max(least, 0.0) + data_.tolerance) * factor + overloads * kLastResort;
    openings_.push_back({weight / std::min(demand, room_[bus]), weight, least, stop, bus, best});
  }
  return true;
}

// Whether some students in reach of the stop still wait, and no other closed stop is in reach of them or of
// their competitors: the students whose seats they could take (see `Seating::add_competitors`).
bool Inserter::strands(int stop) {
  if (!meets(data_.reach[stop], seating_.waiting())) return false;
  stranded_.assign(data_.words, 0);
  for (auto [at, bits] : data_.reach[stop]) stranded_[at] = bits & seating_.waiting()[at];
  seating_.add_competitors(stranded_);
  return std::ranges::none_of(data_.near[stop], [&](int other) {
    return other != stop && !routing_.is_open(other) && meets(data_.reach[other], stranded_.data());
  });
}

// The listed scores are optimistic, so trials can stop once none of them beats the best true score.
std::optional<Inserter::Opening> Inserter::best_opening() {
  std::optional<Opening> best;
  const int waiting = seating_.waiting_count();
  std::ranges::make_heap(openings_, kWorse);
  for (int trials = 0; !openings_.empty(); ++trials) {
    std::ranges::pop_heap(openings_, kWorse);
    Opening opening = openings_.back();
    openings_.pop_back();
    if (best && opening.score >= best->score) break;
    const bool alone = routing_.routes()[opening.bus].empty();
    if (best && trials >= kMostTrials) {
      if (best->score < kLastResort / data_.limits.capacity) break;
      if (!alone && takes_a_bus()) continue;  // A bus of its own strands nobody.
    }
    const auto mark = seating_.mark();
    seating_.also_serve(opening.bus, opening.stop);
    seating_.fill();
    const int gain = waiting - seating_.waiting_count();
    if (gain && (!best || opening.weight / gain < best->score)) {
      opening.score = (opening.weight + (!alone && strands(opening.stop)) * kLastResort) / gain;
      if (!best || opening.score < best->score) best = opening;
    }
    seating_.undo(mark);
  }
  return best;
}

// A waiting student who may yet be seated, or -1: the farthest from the school, or else one at random.
int Inserter::next_student(bool far_first) {
  int chosen = -1, seen = 0;
  double farthest = -1;
  for (int at = 0; at < data_.words; ++at) {
    for (Word bits = seating_.waiting()[at] & ~unseatable_[at]; bits; bits &= bits - 1) {
      const int student = 64 * at + std::countr_zero(bits);
      if (!far_first) {
        if (!random_.below(++seen)) chosen = student;
      } else if (const double away = data_.cost(data_.innermost_stop[student], 0); away > farthest) {
        farthest = away;
        chosen = student;
      }
    }
  }
  return chosen;
}

// For when no single opening helps: gives a bus of its own to a stop in reach of `competitors_`, on that
// stop's minimal route. False if no such route seats more students.
bool Inserter::force_a_route() {
  choices_.clear();
  for (int stop : data_.near[0])
    if (meets(data_.reach[stop], competitors_.data())) choices_.push_back(stop);
  random_.shuffle(choices_);
  choices_.resize(std::min(int(choices_.size()), kMostStops));
  const int waiting = seating_.waiting_count();
  for (int stop : choices_) {
    if (!takes_a_bus() && data_.minimal_routes[stop].size() == 1) continue;
    const auto mark = routing_.mark();
    for (int passed : data_.minimal_routes[stop])
      if (routing_.is_open(passed)) routing_.close(passed);
    if (takes_a_bus()) {
      routing_.set(routing_.idle_bus(), data_.minimal_routes[stop]);
      seating_.fill();
      if (seating_.waiting_count() < waiting) return true;
    }
    routing_.undo(mark);
  }
  return false;
}

// The cheapest further route of one stop, which may come off a longer route.
bool Inserter::add_a_bus() {
  int best = 0;
  double least = kInfinity;
  for (int stop : data_.near[0]) {
    if (data_.minimal_routes[stop].size() > 1) continue;
    double extra = data_.cost(0, stop) + data_.cost(stop, 0);
    if (routing_.is_open(stop)) {
      const auto& visit = routing_.visit(stop);
      choices_ = routing_.routes()[visit.bus];
      choices_.erase(choices_.begin() + visit.place);
      if (choices_.empty() || !data_.allows(choices_)) continue;
      extra += data_.length(choices_) - data_.length(routing_.routes()[visit.bus]);
    }
    if (extra < least) {
      least = extra;
      best = stop;
    }
  }
  if (!best) return false;
  if (routing_.is_open(best)) routing_.close(best);
  routing_.insert(best, routing_.idle_bus(), 0);
  seating_.fill();
  return true;
}

bool Inserter::seat_everyone(double noise, const Stops& avoided, const Deadline& deadline) {
  seating_.fill();
  unseatable_.assign(data_.words, 0);
  const auto most_seats = std::int64_t(data_.limits.most_buses) * data_.limits.capacity;
  const bool far_first = random_.chance(0.5);
  bool nearby = true;
  for (int student; (student = next_student(far_first)) >= 0 && !deadline.passed();) {
    if (data_.students - seating_.waiting_count() == most_seats) break;
    if (nearby) routing_.focus_on(data_.innermost_stop[student]);
    if (seating_.is_focused()) seating_.fill();
    if (!(seating_.waiting()[student / 64] >> student % 64 & 1)) continue;
    find_buses_with_room(data_.innermost_stop[student]);
    competitors_.assign(data_.words, 0);
    competitors_[student / 64] = Word(1) << student % 64;
    seating_.add_competitors(competitors_);
    int listed = 0;
    for (int stop : data_.near[data_.innermost_stop[student]]) {
      if (routing_.is_open(stop) || !meets(data_.reach[stop], competitors_.data())) continue;
      const bool is_avoided = std::ranges::find(avoided, stop) != avoided.end();
      list_openings(stop, 1, kInfinity, is_avoided ? 1e3 : 1 + noise * random_.uniform());
      if (++listed >= kMostStops && !openings_.empty()) break;
    }
    if (const auto opening = best_opening()) {
      routing_.insert(opening->stop, opening->bus, opening->place);
      seating_.fill();
    } else if (seating_.is_focused()) {
      nearby = false;
      seating_.widen();
      seating_.fill();
    } else if (!force_a_route()) {
      for (int at = 0; at < data_.words; ++at) unseatable_[at] |= competitors_[at];
    }
  }
  while (routing_.in_use() < data_.limits.least_buses)
    if (!add_a_bus()) return false;
  return true;
}

int Inserter::open_one(int centre, int waiting, double detour) {
  find_buses_with_room(centre);
  const int short_of = seating_.waiting_count() - waiting;
  int tried = 0, listed = 0;
  for (int stop : data_.near[centre]) {
    if (routing_.is_open(stop)) continue;
    listed += list_openings(stop, short_of, detour, 1);
    if (listed == kMostStops || ++tried == 2 * kMostStops) break;
  }
  std::erase_if(openings_, [](const Opening& opening) { return opening.weight >= kLastResort; });
  for (int trials = 0; trials < kMostTrials && !openings_.empty(); ++trials) {
    const auto cheapest = std::ranges::min_element(openings_, {}, &Opening::detour);
    const auto mark = routing_.mark();
    routing_.insert(cheapest->stop, cheapest->bus, cheapest->place);
    if (seating_.fill_but(waiting) && routing_.in_use() >= data_.limits.least_buses) return cheapest->stop;
    routing_.undo(mark);
    openings_.erase(cheapest);
  }
  return 0;
}

}  // namespace runcut::school
