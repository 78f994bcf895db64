#include "search/insertion.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

namespace runcut::school {

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kLastResort = 1e18;  // Added to the detour of an opening that is to be avoided.
constexpr int kMostStops = 48;        // Stops considered for one opening.
constexpr int kMostBuses = 16;        // And buses.
constexpr int kMostTrials = 8;        // Openings whose true gain is found by a flow.

constexpr auto kWorse = [](const auto& a, const auto& b) { return a.score > b.score; };

}  // namespace

Inserter::Inserter(Routing& routing, Random& random)
    : routing_(routing), seating_(routing.seating), catchment_(routing.catchment), random_(random) {}

// Finds who is short of seats, and the buses nearest to `centre` that could offer some.
void Inserter::survey(int centre) {
  roomy_.clear();
  if (takes_a_bus()) roomy_.push_back(routing_.idle_bus());
  needy_.assign(seating_.waiting(), seating_.waiting() + catchment_.words);
  seating_.add_rivals(needy_);
  seating_.find_room(room_);
  listed_.assign(room_.size(), false);
  int beyond = 0;
  for (int stop : catchment_.near[centre]) {
    const int bus = routing_.visit(stop).bus;
    if (bus == Routing::kClosed || std::exchange(listed_[bus], true)) continue;
    if (!seating_.has_in_focus(bus) && ++beyond == kMostBuses) break;
    if (room_[bus] && int(routing_.routes()[bus].size()) < catchment_.limits.most_stops)
      roomy_.push_back(bus);
    if (roomy_.size() == kMostBuses) break;
  }
  openings_.clear();
}

// Lists the stop's best place on each bus, scored by the most that it could gain there. False if it cannot
// help.
bool Inserter::list_openings(int stop, int least_gain, double longest_detour, double handicap) {
  const int demand = std::min(shared(catchment_.reach[stop], needy_.data()), seating_.waiting_count());
  seating_.work += 4 * catchment_.reach[stop].size();
  if (demand < least_gain) return false;
  const auto& limits = catchment_.limits;
  for (int bus : roomy_) {
    if (room_[bus] < least_gain) continue;
    const Stops& route = routing_.routes()[bus];
    const int size = int(route.size());
    const double slack = limits.longest_ride - (size ? routing_.ride(bus) + catchment_.tolerance : 0);
    double least = longest_detour;
    int best = -1;
    for (int place = 0, before = 0; place <= size; ++place) {
      const int after = place < size ? route[place] : 0;
      const double onward = catchment_.cost(stop, after);
      const double detour = catchment_.cost(before, stop) + onward - catchment_.cost(before, after);
      if (detour < least && (place ? detour : onward) <= slack) least = detour, best = place;
      before = after;
    }
    seating_.work += 6 + 3 * size;
    if (best < 0) continue;
    const bool overloads = size && catchment_.captive[stop] > room_[bus];
    const double weight = (std::max(least, 0.0) + catchment_.tolerance) * handicap + overloads * kLastResort;
    openings_.push_back({weight / std::min(demand, room_[bus]), weight, least, stop, bus, best});
  }
  return true;
}

// Whether students are left at the stop whom no closed stop could help, not even by taking their rivals.
bool Inserter::strands(int stop) {
  if (!meets(catchment_.reach[stop], seating_.waiting())) return false;
  stranded_.assign(catchment_.words, 0);
  for (auto [at, bits] : catchment_.reach[stop]) stranded_[at] = bits & seating_.waiting()[at];
  seating_.add_rivals(stranded_);
  return std::ranges::none_of(catchment_.near[stop], [&](int other) {
    return other != stop && !routing_.is_open(other) && meets(catchment_.reach[other], stranded_.data());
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
      if (best->score < kLastResort / catchment_.limits.capacity) break;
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

int Inserter::next_student(bool far_first) {
  int chosen = -1, seen = 0;
  double farthest = -1;
  for (int at = 0; at < catchment_.words; ++at) {
    for (Word bits = seating_.waiting()[at] & ~hopeless_[at]; bits; bits &= bits - 1) {
      const int student = 64 * at + std::countr_zero(bits);
      if (!far_first) {
        if (!random_.below(++seen)) chosen = student;
      } else if (const double away = catchment_.cost(catchment_.outpost[student], 0); away > farthest) {
        farthest = away, chosen = student;
      }
    }
  }
  return chosen;
}

// When no single opening helps the rivals, one of their stops gets a bus of its own, by any legal way.
bool Inserter::force_a_route() {
  choices_.clear();
  for (int stop : catchment_.near[0])
    if (meets(catchment_.reach[stop], rivals_.data())) choices_.push_back(stop);
  random_.shuffle(choices_);
  choices_.resize(std::min(int(choices_.size()), kMostStops));
  const int waiting = seating_.waiting_count();
  for (int stop : choices_) {
    if (!takes_a_bus() && catchment_.ways[stop].size() == 1) continue;
    const auto mark = routing_.mark();
    for (int passed : catchment_.ways[stop])
      if (routing_.is_open(passed)) routing_.close(passed);
    if (takes_a_bus()) {
      routing_.set(routing_.idle_bus(), catchment_.ways[stop]);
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
  for (int stop : catchment_.near[0]) {
    if (catchment_.ways[stop].size() > 1) continue;
    double extra = catchment_.cost(0, stop) + catchment_.cost(stop, 0);
    if (routing_.is_open(stop)) {
      const auto& visit = routing_.visit(stop);
      choices_ = routing_.routes()[visit.bus];
      choices_.erase(choices_.begin() + visit.place);
      if (choices_.empty() || !catchment_.allows(choices_)) continue;
      extra += catchment_.length(choices_) - catchment_.length(routing_.routes()[visit.bus]);
    }
    if (extra < least) least = extra, best = stop;
  }
  if (!best) return false;
  if (routing_.is_open(best)) routing_.close(best);
  routing_.insert(best, routing_.idle_bus(), 0);
  seating_.fill();
  return true;
}

bool Inserter::seat_everyone(double noise, const Stops& shunned, const Deadline& deadline) {
  seating_.fill();
  hopeless_.assign(catchment_.words, 0);
  const auto most_seats = std::int64_t(catchment_.limits.most_buses) * catchment_.limits.capacity;
  const bool far_first = random_.chance(0.5);
  bool nearby = true;
  for (int student; (student = next_student(far_first)) >= 0 && !deadline.passed();) {
    if (catchment_.students - seating_.waiting_count() == most_seats) break;
    if (nearby) routing_.focus_on(catchment_.outpost[student]);
    if (seating_.is_focused()) seating_.fill();
    if (!(seating_.waiting()[student / 64] >> student % 64 & 1)) continue;
    survey(catchment_.outpost[student]);
    rivals_.assign(catchment_.words, 0);
    rivals_[student / 64] = Word(1) << student % 64;
    seating_.add_rivals(rivals_);
    int listed = 0;
    for (int stop : catchment_.near[catchment_.outpost[student]]) {
      if (routing_.is_open(stop) || !meets(catchment_.reach[stop], rivals_.data())) continue;
      const bool is_shunned = std::ranges::find(shunned, stop) != shunned.end();
      list_openings(stop, 1, kInfinity, is_shunned ? 1e3 : 1 + noise * random_.uniform());
      if (++listed >= kMostStops && !openings_.empty()) break;
    }
    if (const auto opening = best_opening()) {
      routing_.insert(opening->stop, opening->bus, opening->place);
      seating_.fill();
    } else if (seating_.is_focused()) {
      nearby = false, seating_.widen(), seating_.fill();
    } else if (!force_a_route()) {
      for (int at = 0; at < catchment_.words; ++at) hopeless_[at] |= rivals_[at];
    }
  }
  while (routing_.in_use() < catchment_.limits.least_buses)
    if (!add_a_bus()) return false;
  return true;
}

int Inserter::open_one(int centre, int waiting, double detour) {
  survey(centre);
  const int short_of = seating_.waiting_count() - waiting;
  int tried = 0, listed = 0;
  for (int stop : catchment_.near[centre]) {
    if (routing_.is_open(stop)) continue;
    listed += list_openings(stop, short_of, detour, 1);
    if (listed == kMostStops || ++tried == 2 * kMostStops) break;
  }
  std::erase_if(openings_, [](const Opening& opening) { return opening.weight >= kLastResort; });
  for (int trials = 0; trials < kMostTrials && !openings_.empty(); ++trials) {
    const auto cheapest = std::ranges::min_element(openings_, {}, &Opening::detour);
    const auto mark = routing_.mark();
    routing_.insert(cheapest->stop, cheapest->bus, cheapest->place);
    if (seating_.fill_but(waiting) && routing_.in_use() >= catchment_.limits.least_buses)
      return cheapest->stop;
    routing_.undo(mark);
    openings_.erase(cheapest);
  }
  return 0;
}

}  // namespace runcut::school
