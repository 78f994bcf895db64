// String removal (Christiaens and Vanden Berghe, 2020), 2-opt and 2-opt* on routes, and 2-opt* on the days of
// buses. See moves.hpp.
#include "district/moves.hpp"

#include <algorithm>

namespace runcut::district {
namespace {

constexpr int kLongestString = 10;  // As in the paper.
constexpr int kBusSample = 40;      // The most buses that one swap of days compares. It was chosen by trial.

}  // namespace

// Lists the service's routes by their call that is nearest to the site.
void Mover::rank_routes(Site site) {
  const Leg* legs = data_.services[site.service].legs_from(site.node);
  ranked_.clear();
  for (int number : schedule_.routes_of(site.service)) {
    const auto& calls = schedule_.route(number).calls;
    if (calls.empty()) continue;
    const auto nearest =
        std::ranges::min_element(calls, {}, [&](const Call& c) { return legs[c.node].seconds; });
    ranked_.push_back({legs[nearest->node].seconds, number, int(nearest - calls.begin())});
    placer_.work += std::ssize(calls);
  }
  std::ranges::sort(ranked_, {}, [](const Nearest& near) { return std::pair(near.seconds, near.route); });
}

// Mostly the nearest; kNone if the service has no route.
int Mover::nearby_route(Site site) {
  if (const int own = schedule_.route_at(site.service, site.node); own != kNone) return own;
  rank_routes(site);
  return ranked_.empty() ? kNone : ranked_[random_.below(1 + random_.below(ranked_.size()))].route;
}

void Mover::remove_strings(Site site, int calls) {
  rank_routes(site);
  std::erase_if(ranked_, [&](const Nearest& near) { return schedule_.route(near.route).locked; });
  if (ranked_.empty()) return;
  double in_all = 0;
  for (const Nearest& near : ranked_) in_all += double(schedule_.route(near.route).calls.size());
  const double longest = std::min<double>(kLongestString, in_all / double(ranked_.size()));
  const int strings = 1 + int(random_.uniform() * std::max(1.0, 4 * calls / (1 + longest) - 1));
  ranked_.resize(std::min<std::size_t>(ranked_.size(), strings));
  for (const Nearest& near : ranked_) {
    const int size = int(schedule_.route(near.route).calls.size());
    const int length = 1 + random_.below(std::min(size, int(longest + 1)));
    // Half of the strings spare some calls in their middle.
    const int spared =
        length > 1 && length < size && random_.chance(0.5) ? 1 + random_.below(size - length) : 0;
    const int span = length + spared;
    const int first = std::clamp(near.place - random_.below(span), 0, size - span);
    const int before = spared ? 1 + random_.below(length - 1) : 0;
    schedule_.remove_calls(near.route, first + before + spared, length - before);
    if (before) schedule_.remove_calls(near.route, first, before);
  }
}

void Mover::remove_route(Site site) {
  const int route = nearby_route(site);
  if (route != kNone && !schedule_.route(route).locked) dissolve(route);
}

void Mover::reconnect(Site site) {
  rank_routes(site);
  std::erase_if(ranked_, [&](const Nearest& near) { return schedule_.route(near.route).locked; });
  if (ranked_.empty()) return;
  const Nearest one = ranked_[0];
  first_calls_ = schedule_.route(one.route).calls;
  const int cut = one.place + random_.below(2);
  if (ranked_.size() == 1 || random_.chance(0.5)) {
    // The other end of the stretch is the best of a few, or the outer end of the route.
    const Leg* legs = data_.services[site.service].legs_from(site.node);
    int other = 0;
    double least = kNever;
    for (int tries = random_.below(8); tries--;) {
      const int place = random_.below(first_calls_.size());
      if (std::abs(place - one.place) < 2 || legs[first_calls_[place].node].seconds >= least) continue;
      least = legs[first_calls_[place].node].seconds;
      other = place + cut - one.place;
    }
    std::reverse(first_calls_.begin() + std::min(cut, other), first_calls_.begin() + std::max(cut, other));
    return schedule_.set_calls(one.route, first_calls_);
  }
  const Nearest two = ranked_[1 + random_.below(std::min<std::size_t>(2, ranked_.size() - 1))];
  const auto &first = schedule_.route(one.route).calls, &second = schedule_.route(two.route).calls;
  const int other_cut = two.place + (cut == one.place);
  first_calls_.assign(second.begin(), second.begin() + other_cut);
  first_calls_.insert(first_calls_.end(), first.begin() + cut, first.end());
  second_calls_.assign(first.begin(), first.begin() + cut);
  second_calls_.insert(second_calls_.end(), second.begin() + other_cut, second.end());
  schedule_.set_calls(one.route, first_calls_, true);
  schedule_.set_calls(two.route, second_calls_, true);
}

void Mover::swap_days(Site site, bool may_be_late) {
  const int route = nearby_route(site);
  if (route == kNone) return;
  const int number = schedule_.route(route).bus;
  const Bus& bus = schedule_.bus(number);
  const Service& service = data_.services[site.service];
  const int cut = schedule_.turn_of(route) + (random_.chance(0.25) != service.afternoon);
  const Route *head = placer_.route_in(bus, cut - 1), *tail = placer_.route_in(bus, cut);
  const double ready = head ? bus.turns[cut - 1].ready : -kNever, due = tail ? bus.turns[cut].due : kNever;
  const Leg own_link = schedule_.link(head, tail, bus.type);
  const auto is_out_of_order = [&](const Route* before, const Route* after) {
    return before && after && schedule_.service_of(*before).afternoon &&
           !schedule_.service_of(*after).afternoon;
  };
  // Only the other bus may be late, and by no more than half of the route that would have to be cut.
  const bool keeps_tail = tail == &schedule_.route(route);
  Gap best;
  for (int tries = 1 + random_.below(kBusSample); tries--;) {
    const int other_number = random_.below(schedule_.buses().size());
    const Bus& other = schedule_.bus(other_number);
    if (other_number == number || other.turns.empty()) continue;
    for (int place = 0; place <= std::ssize(other.turns); ++place) {
      const double other_ready = place ? other.turns[place - 1].ready : -kNever;
      const double other_due = place < std::ssize(other.turns) ? other.turns[place].due : kNever;
      if ((keeps_tail || !may_be_late) && other_ready > due) break;
      if ((!keeps_tail || !may_be_late) && ready > other_due) continue;
      const Route *other_head = placer_.route_in(other, place - 1),
                  *other_tail = placer_.route_in(other, place);
      if (is_out_of_order(head, other_tail) || is_out_of_order(other_head, tail)) continue;
      if (data_.types.size() == 1 && ((!head && !other_head) || (!tail && !other_tail))) continue;
      const Leg one = schedule_.link(head, other_tail, bus.type);
      const Leg two = schedule_.link(other_head, tail, other.type);
      const double late_one = ready + one.seconds - other_due, late_two = other_ready + two.seconds - due;
      const Route* cut_short = keeps_tail ? other_tail : other_head;
      const double most_late = may_be_late && cut_short ? cut_short->drive.seconds / 2 : 0;
      if (late_one > (keeps_tail ? most_late : 0) || late_two > (keeps_tail ? 0 : most_late)) continue;
      const bool frees_a_bus = (!head && !other_tail) || (!other_head && !tail);
      const Leg longer = one + two - own_link - schedule_.link(other_head, other_tail, other.type);
      const double cost = frees_a_bus && placer_.weights.fixed ? -kNever : placer_.weights.of(longer);
      if (cost < best.cost) best = {cost, other_number, place, other.type};
    }
    placer_.work += 12;
  }
  if (best.bus == kNone) return;
  first_day_.clear();
  second_day_.clear();
  const auto copy = [](const Bus& from, int first, int last, std::vector<int>& day) {
    for (int turn = first; turn < last; ++turn) day.push_back(from.turns[turn].route);
  };
  const Bus& other = schedule_.bus(best.bus);
  copy(bus, 0, cut, first_day_);
  copy(other, best.place, int(other.turns.size()), first_day_);
  copy(other, 0, best.place, second_day_);
  copy(bus, cut, int(bus.turns.size()), second_day_);
  schedule_.set_day(number, first_day_, bus.type);
  schedule_.set_day(best.bus, second_day_, best.type);
}

void Mover::move_route(Site site) {
  const int route = nearby_route(site);
  if (route != kNone) rehouse(route);
}

void Mover::rehouse(int route) {
  placer_.forget_gaps();
  if (schedule_.route(route).bus != kNone) schedule_.remove_turn(route);
  const Gap gap = placer_.cheapest_gap(schedule_.route(route));
  if (gap.cost < kNever) return placer_.place(route, gap);
  if (!schedule_.route(route).locked) dissolve(route);
}

void Mover::force_route(int rider) {
  const Rider& own = data_.riders[rider];
  const int node = random_.pick(own.nodes);
  if (schedule_.route_at(own.service, node) != kNone || !schedule_.may_use(rider, node)) return;
  const Route& lone = inserter_.lone_route(own.service, node, own.load);
  const Gap gap = schedule_.keeps_limits(lone) ? placer_.forced_gap(lone) : Gap{};
  if (gap.cost == kNever) return;
  const int route = schedule_.idle_route(own.service);
  schedule_.add_call(route, 0, node);
  schedule_.board(rider, node);
  placer_.place(route, gap);
  mend(route);
}

void Mover::change_type(Site site) {
  const int route = nearby_route(site);
  const int number = route == kNone ? kNone : schedule_.route(route).bus;
  if (number == kNone) return;
  const int old_type = schedule_.bus(number).type, type = random_.below(data_.types.size());
  int partner = kNone;
  if (!schedule_.has_spare(type)) {
    const int count = int(schedule_.buses().size()), first = random_.below(count);
    for (int step = 0; step < count && partner == kNone; ++step)
      if (schedule_.bus((first + step) % count).type == type) partner = (first + step) % count;
    if (partner == kNone) return;
    schedule_.set_type(partner, old_type);
  }
  schedule_.set_type(number, type);
  // `mend` would only change the type back.
  for (int turn = int(schedule_.bus(number).turns.size()); turn--;) {
    const int own = schedule_.bus(number).turns[turn].route;
    while (!schedule_.route(own).load.fits(data_.types[type].room) && !schedule_.route(own).locked)
      schedule_.remove_calls(own, random_.below(schedule_.route(own).calls.size()), 1);
  }
}

void Mover::retire(int bus) {
  first_day_.clear();
  for (const Turn& turn : schedule_.bus(bus).turns) first_day_.push_back(turn.route);
  schedule_.set_day(bus, {}, kNone);
  for (int route : first_day_) rehouse(route);
}

void Mover::release_twins() {
  for (std::size_t at = 0, count = schedule_.changed_riders().size(); at < count; ++at) {
    const int rider = schedule_.changed_riders()[at].first;
    const Rider& own = data_.riders[rider];
    if (own.twin == kNone || own.nodes.size() == 1 || schedule_.node_of(rider) != kNone) continue;
    const int node = schedule_.node_of(own.twin);
    if (node != kNone && !schedule_.route(schedule_.route_at(data_.riders[own.twin].service, node)).locked)
      schedule_.alight(own.twin);
  }
}

void Mover::mend(int kept) {
  for (std::size_t at = 0; at < schedule_.changed_routes().size(); ++at) {
    const int route = schedule_.changed_routes()[at];
    while (!schedule_.keeps_limits(schedule_.route(route)) && !schedule_.route(route).locked)
      schedule_.remove_calls(route, 0, 1);
  }
  for (std::size_t at = 0; at < schedule_.changed_buses().size(); ++at)
    mend_bus(schedule_.changed_buses()[at], kept);
}

void Mover::mend_bus(int number, int kept) {
  // A reference to the bus would not do, as `rehouse` may add buses.
  const auto bus = [&]() -> const Bus& { return schedule_.bus(number); };
  while (!bus().turns.empty() && !bus().peak.fits(data_.types[bus().type].room) &&
         !placer_.choose_type(number)) {
    const auto overloaded = std::ranges::find_if(bus().turns, [&](const Turn& turn) {
      return !schedule_.route(turn.route).load.fits(data_.types[bus().type].room);
    });
    const Route& route = schedule_.route(overloaded->route);
    if (route.locked) return;
    schedule_.remove_calls(overloaded->route, random_.below(route.calls.size()), 1);
  }
  // Of the two routes that clash, the one gives way whose outer end lies between them, unless it is kept.
  for (int moved = 0; bus().first_late != kNone && moved < kLongestString;) {
    const int late = bus().turns[bus().first_late].route, before = bus().turns[bus().first_late - 1].route;
    const bool is_afternoon = schedule_.service_of(schedule_.route(late)).afternoon;
    const int victim = late == kept || (is_afternoon && before != kept) ? before : late;
    const Route& route = schedule_.route(victim);
    const bool is_cut = schedule_.service_of(route).afternoon == (victim == before) && !route.locked;
    if (is_cut && (kept == kNone || random_.chance(0.8))) {
      schedule_.remove_calls(victim, 0, 1);
    } else {
      rehouse(victim);
      ++moved;
    }
  }
}

}  // namespace runcut::district
