// Simulated annealing in which two lines exchange the work of some days.
//
// Every duty lies in a slot. A slot is a line of some type, or else holds open duties or nothing. A move
// swaps some days between two slots, each of which may then change its type. So one kind of move also opens
// and fills duties, and makes and dissolves lines. Every state is a legal plan: the shares hold, and under
// rotation the slots of each type form a cycle whose links keep the rules. Temperatures are in units of cost.
//
// In its second mode no move may raise the cost, and the annealing is on how much a driver's days differ.
#pragma once

#include <cmath>

#include "deadline.hpp"
#include "random.hpp"
#include "week.hpp"

namespace runcut::rosters {

class Exchange {
 public:
  // `lines` are a legal plan, under rotation in the order of their cycles. Only the lines that are `movable`
  // change, and the open duties.
  Exchange(const Week& week, const std::vector<Line>& lines, const std::vector<bool>& movable,
           std::uint64_t seed)
      : week_(week), random_(seed), holder_(week.duties.size(), -1), counts_(week.types.size()) {
    std::vector<int> last_of_type(week.types.size(), -1);
    for (std::size_t at = 0; at < lines.size(); ++at) {
      const auto& [type, work] = lines[at];
      const int slot = add_slot(type, week.days_of(work), movable[at]);
      link_after(slot, last_of_type[type] < 0 ? slot : last_of_type[type]);
      last_of_type[type] = slot;
      ++counts_[type];
    }
    for (int duty = 0; duty < std::ssize(holder_); ++duty)
      if (holder_[duty] < 0) add_slot(kOpen, week.days_of({duty}), true);
    for (int spare = 0; spare < kSpareSlots; ++spare) add_slot(kOpen, kNoWork, true);
    for (int duty = 0; duty < std::ssize(holder_); ++duty) {
      if (!slots_[holder_[duty]].is_movable) continue;
      duties_.push_back(duty);
      by_day_[week.duties[duty].day].push_back(duty);
    }
    for (int duty : duties_) near_.push_back(places_near(duty));
  }

  // Cools from `hot` to `cold`, and returns the cheapest plan of those at the ends of its stages.
  // With `steadying` it is the second mode, whose temperatures are in the units of `unsteadiness`.
  std::vector<Line> run(std::int64_t moves, double hot, double cold, bool steadying,
                        const Deadline& deadline) {
    steadying_ = steadying;
    std::vector<Line> best;
    double least = kInfinity;
    for (int stage = 0; stage < kStages && !duties_.empty() && !deadline.passed(); ++stage) {
      const double progress = std::max(double(stage) / (kStages - 1), deadline.share_used());
      const double temperature = hot * std::pow(cold / hot, progress);
      for (std::int64_t move = 0; move <= moves / kStages; ++move) try_move(temperature);
      if (change_ < least) {
        least = change_;
        best = lines();
      }
    }
    return least < kInfinity ? best : lines();
  }

 private:
  static constexpr int kStages = 200;
  static constexpr int kSpareSlots = 3;
  // The shares of moves were chosen by trial.
  static constexpr double kAnySlot = 0.1, kOtherDay = 0.3, kMoreDays = 0.5, kNewType = 0.03;

  struct Slot {
    int type;
    Days days;
    double cost;
    bool is_movable;
    int previous = 0, next = 0;  // In its cycle.
  };

  int add_slot(int type, const Days& days, bool is_movable) {
    const int slot = int(slots_.size());
    slots_.push_back({type, days, cost_of(type, days), is_movable});
    if (is_movable) movable_.push_back(slot);
    hold(slot);
    return slot;
  }

  void hold(int slot) {
    for (int duty : slots_[slot].days)
      if (duty != kOff) holder_[duty] = slot;
  }

  double cost_of(int type, const Days& days) const {
    if (type != kOpen) return week_.cost(type, days);
    double cost = 0;
    for (int duty : days)
      if (duty != kOff) cost += week_.duties[duty].open_cost;
    return cost;
  }

  // On each day, the place of the first movable duty that starts no earlier than this one.
  Days places_near(int duty) const {
    Days places;
    const auto start_of = [&](int other) { return week_.duties[other].start; };
    for (int day = 0; day < kDays; ++day)
      places[day] =
          int(std::ranges::lower_bound(by_day_[day], start_of(duty), {}, start_of) - by_day_[day].begin());
    return places;
  }

  // The slot of a duty on `day` that starts at about the same time as the movable duty number `chosen`.
  int partner(int chosen, int day) {
    const std::vector<int>& duties = by_day_[day];
    if (duties.empty() || random_.chance(kAnySlot)) return random_.pick(movable_);
    const int reach = 3 + int(duties.size()) / (random_.chance(0.5) ? 4 : 12);
    const int place = near_[chosen][day] + random_.below(2 * reach + 1) - reach;
    return holder_[duties[std::clamp(place, 0, int(duties.size()) - 1)]];
  }

  // Gives a changed slot its cost. It keeps its type if it can, unless it is to try another.
  void settle(Slot& slot, bool tries_another) {
    if (slot.type != kOpen && !tries_another) {
      slot.cost = week_.cost(slot.type, slot.days);
      if (slot.cost < kInfinity) return;
    }
    const int count = int(week_.types.size());
    const int first = random_.below(count + 1);
    for (int turn = 0; turn < count && first < count; ++turn) {
      slot.type = (first + turn) % count;
      slot.cost = week_.cost(slot.type, slot.days);
      if (slot.cost < kInfinity) return;
    }
    slot.type = kOpen;
    slot.cost = cost_of(kOpen, slot.days);
  }

  // From each duty of a line to its next: 1 if their times differ, and 1 for each hour between their starts.
  double unsteadiness(const Slot& slot) const {
    double sum = 0;
    const Duty* before = nullptr;
    for (int number : slot.days) {
      if (number == kOff || slot.type == kOpen) continue;
      const Duty& duty = week_.duties[number];
      if (before && (before->start != duty.start || before->end != duty.end))
        sum += 1 + std::abs(duty.start - before->start) / 3600.0;
      before = &duty;
    }
    return sum;
  }

  void try_move(double temperature) {
    const int chosen = random_.below(duties_.size());
    const int day = week_.duties[duties_[chosen]].day;
    const int other_day = random_.chance(kOtherDay) ? random_.below(kDays) : day;
    const std::array<int, 2> pair{holder_[duties_[chosen]], partner(chosen, other_day)};
    if (pair[0] == pair[1]) return;
    int swapped = 1 << day | (random_.chance(0.5) ? 1 << other_day : 0);
    if (random_.chance(kMoreDays)) swapped |= random_.below(kPatterns) & random_.below(kPatterns);
    std::array<Slot, 2> after{slots_[pair[0]], slots_[pair[1]]};
    for (int each = 0; each < kDays; ++each)
      if (swapped >> each & 1) std::swap(after[0].days[each], after[1].days[each]);
    const bool is_retyped = random_.chance(kNewType);
    settle(after[0], is_retyped);
    settle(after[1], is_retyped && random_.chance(0.5));
    double rise = after[0].cost + after[1].cost - slots_[pair[0]].cost - slots_[pair[1]].cost;
    if (steadying_) {
      if (rise > 1e-9 || after[0].type != slots_[pair[0]].type || after[1].type != slots_[pair[1]].type)
        return;
      rise = 0;
      for (int side : {0, 1}) rise += unsteadiness(after[side]) - unsteadiness(slots_[pair[side]]);
    }
    if (rise > 0 && (rise > 20 * temperature || rise > temperature * random_.exponential())) return;
    if (apply(pair, after, is_retyped)) change_ += rise;
  }

  // False, with nothing changed, if the shares or the cycles would break. A slot whose type changes, or which
  // is `displaced`, joins its cycle at random.
  bool apply(const std::array<int, 2>& pair, const std::array<Slot, 2>& after, bool displaced) {
    const std::array<int, 2> types{slots_[pair[0]].type, slots_[pair[1]].type};
    const auto recount = [&](int sign) {
      for (int side : {0, 1}) {
        if (types[side] != kOpen) counts_[types[side]] -= sign;
        if (after[side].type != kOpen) counts_[after[side].type] += sign;
      }
    };
    recount(1);
    saved_.clear();
    links_.clear();
    bool is_legal = keeps_shares();
    for (int side = 0; side < 2 && is_legal; ++side) replace(pair[side], after[side], displaced && side == 0);
    is_legal = is_legal && std::ranges::all_of(links_, [&](int slot) { return may_precede_next(slot); });
    if (is_legal) {
      for (int slot : pair) hold(slot);
      return true;
    }
    for (; !saved_.empty(); saved_.pop_back()) slots_[saved_.back().first] = saved_.back().second;
    recount(-1);
    return false;
  }

  bool keeps_shares() const {
    int total = 0;
    for (int count : counts_) total += count;
    for (std::size_t type = 0; type < counts_.size(); ++type) {
      const LineType& rules = week_.types[type];
      const int count = counts_[type];
      if (count > rules.most_lines || count > rules.most_share * total + 1e-11 ||
          count < rules.least_share * total - 1e-11)
        return false;
    }
    return true;
  }

  Slot& edit(int slot) {
    saved_.emplace_back(slot, slots_[slot]);
    return slots_[slot];
  }

  void link_after(int slot, int before) {
    const int next = before == slot ? slot : slots_[before].next;
    edit(slot).previous = before;
    slots_[slot].next = next;
    edit(before).next = slot;
    edit(next).previous = slot;
  }

  // Notes in `links_` each slot whose link to the next has to be checked.
  void replace(int slot, const Slot& after, bool displaced) {
    Slot& own = edit(slot);
    const bool moves = week_.rotating && (displaced || own.type != after.type);
    if (moves && own.type != kOpen) {
      edit(own.previous).next = own.next;
      edit(own.next).previous = own.previous;
      links_.push_back(own.previous);
    }
    own.type = after.type;
    own.days = after.days;
    own.cost = after.cost;
    if (!week_.rotating || own.type == kOpen) return;
    if (moves) link_after(slot, any_other_of_its_type(slot));
    links_.push_back(slot);
    links_.push_back(own.previous);
  }

  int any_other_of_its_type(int slot) {
    const int count = int(slots_.size());
    const int first = random_.below(count);
    for (int turn = 0; turn < count; ++turn) {
      const int other = (first + turn) % count;
      if (other != slot && slots_[other].type == slots_[slot].type) return other;
    }
    return slot;
  }

  // Rest and the days in a row, from a slot's Sunday into the next one's Monday.
  bool may_precede_next(int slot) const {
    const Slot& own = slots_[slot];
    if (own.type == kOpen) return true;
    const auto is_work = [](int duty) { return duty != kOff; };
    const int last = *std::find_if(own.days.rbegin(), own.days.rend(), is_work);
    if (!week_.is_rested(last, *std::ranges::find_if(slots_[own.next].days, is_work), true)) return false;
    const int most = week_.types[own.type].most_in_a_row;
    if (most < 0) return true;
    int run = 0;
    for (int at = slot, day = kDays - 1; run <= most && slots_[at].days[day] != kOff; ++run) {
      if (day == 0) at = slots_[at].previous;
      day = (day + kDays - 1) % kDays;
    }
    for (int at = own.next, day = 0; run <= most && slots_[at].days[day] != kOff; ++run) {
      if (day == kDays - 1) at = slots_[at].next;
      day = (day + 1) % kDays;
    }
    return run <= most;
  }

  std::vector<Line> lines() const {
    std::vector<Line> lines;
    std::vector<bool> is_listed(slots_.size());
    for (int first = 0; first < std::ssize(slots_); ++first) {
      for (int slot = first; slots_[slot].type != kOpen && !is_listed[slot];) {
        is_listed[slot] = true;
        lines.emplace_back(slots_[slot].type, work_of(slots_[slot].days));
        if (week_.rotating) slot = slots_[slot].next;
      }
    }
    return lines;
  }

  const Week& week_;
  Random random_;
  std::vector<Slot> slots_;
  std::vector<int> holder_;  // By duty, its slot.
  std::vector<int> counts_;  // Of lines, by type.
  std::vector<int> movable_;
  std::vector<int> duties_;  // Those of movable slots.
  std::array<std::vector<int>, kDays> by_day_;
  std::vector<Days> near_;
  std::vector<std::pair<int, Slot>> saved_;  // To undo a move.
  std::vector<int> links_;
  bool steadying_ = false;
  double change_ = 0;  // In what is annealed, since the start.
};

}  // namespace runcut::rosters
