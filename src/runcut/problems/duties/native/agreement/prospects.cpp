#include "agreement/prospects.hpp"

#include <cmath>

#include "wide.hpp"

namespace runcut::crew {
namespace {

double largest_sum(const Contract& contract, const Work& work, const Prices& prices) {
  double sum = 0;
  Seconds latest = 0;
  for (int k = 0; k < work.size(); ++k) {
    if (prices.stints[k] < kNever) sum += std::abs(prices.stints[k]);
    latest = std::max({latest, work.stints[k].end, -work.stints[k].start});
  }
  return sum + prices.net() * (2.0 * latest + 2.0 * contract.max_duration);
}

}  // namespace

// Whole rows are far quicker than parts of them.
RUNCUT_WIDE void lower_rows(float* __restrict own, const float* __restrict other,
                            const float* __restrict gate, float more, const Shape& shape) {
  std::array<float, kSlots> costs;
  for (int k = 0; k < kSlots; ++k) costs[k] = gate[k] + more;
  const auto [levels, states, own_stride, other_stride] = shape;
  for (int level = 0; level < levels; ++level, own += own_stride, other += other_stride)
    for (std::ptrdiff_t row = 0; row < states * kSlots; row += kSlots)
      for (int k = 0; k < kSlots; ++k) own[row + k] = std::min(other[row + k] + costs[k], own[row + k]);
}

Prospects::Prospects(const Contract& contract, Desk& work, const Prices& prices,
                     std::span<const Seconds> quickest, const std::vector<std::vector<Way>>& homes,
                     const Prospects* then)
    : c_(contract),
      work_(work),
      prices_(prices),
      quickest_(quickest),
      homes_(homes),
      then_(then),
      marks_(contract),
      tables_(work.arena, contract.max_duration, largest_sum(contract, work, prices)),
      min_break_(contract.transfers.min_break()),
      breaks_(contract.needs_breaks() && min_break_ > 0),
      top_(std::min(contract.max_changes, contract.max_pieces - 1)),
      counts_(top_ < kLevels),
      returns_free_(counts_ && contract.max_changes < contract.max_pieces - 1),
      idle_rate_(contract.shorts_paid ? prices.net() : 0),
      departures_(work.places) {
  if (!counts_) top_ = 0;
  lay_states(), lay_hops();
  for (auto* tables : {&boarding_, &aboard_, &leaving_, &free_, &waiting_}) tables->resize(work.size());
  for (int k = work.size(); k-- > 0;) {
    const Stint& stint = work.stints[k];
    if (cost(k) >= kNever) continue;
    if (stint.is_task())
      visit_task(k);
    else
      free_[k] = stint.role == kInward ? boarding_[stint.link] : arrival(stint);
    if (stint.role != kOutward) enqueue(k);
  }
  // The pass has these in its pieces, where they do not wipe out the time without a break.
  for (int k = 0; k < work.size() && returns_free_; ++k)
    if (work.stints[k].is_task() && free_[k]) come_back(free_[k], k, false);
}

void Prospects::lay_states() {
  int count = 0;
  const auto next = [&](int states) { return (count += states) - states; };
  for (int stage = 0; stage < stages(); ++stage)
    for (const int mark : {kLong, kSplit}) owing_.push_back(marks_.allows(stage, mark) ? next(1) : -1);
  const bool opens = stages() > 1 && c_.min_portion > 0;
  going_ = next(2), first_ = next(breaks_), last_ = next(breaks_), middle_ = next(stages());
  opened_ = opens ? next(breaks_ + stages()) : last_, free_end_ = count;
  rested_ = breaks_ ? next(stages()) : middle_;
  rested_opened_ = !opens ? rested_ : breaks_ ? next(stages()) : opened_, end_ = count;
  leg_ = tables_.make(0, 0, end_, top_ + 1);
  gap_ = tables_.make(0, 0, middle_ + stages(), top_ + 1);
  back_ = tables_.make(0, 0, middle_ + stages(), top_ + 1);
  capped_ = tables_.make(0, 0, 1, top_ + 1);
}

void Prospects::lay_hops() {
  hops_.resize(work_.places), detours_.resize(work_.places);
  for (const Place from : work_.visited) {
    detours_[from].assign(work_.places, kFar);
    for (const Place to : work_.visited)
      if (const Seconds travel = c_.transfers.time(from, to); travel <= c_.max_duration)
        hops_[from].push_back({to, travel, detours_[from][to] = c_.detour(from, to)});
  }
}

Outline Prospects::outline(const Tally& t, Seconds now, Seconds unpaid) const {
  const bool going = t.phase == kGoing;
  const bool first = breaks_ && !going && !t.owed && t.stretch >= now - t.start();
  const int stage = first || going ? 0 : marks_.stage(t);
  const Seconds end = t.start() + c_.max_duration - marks_.sooner(unpaid);
  const Seconds horizon = marks_[stage].last ? end : t.start() + c_.max_duration;
  const int left = std::min({top_, c_.max_changes - t.changes, c_.max_pieces - t.pieces});
  return {horizon,
          tables_.slot(horizon),
          tables_.slot(end),
          tables_.slot(std::min(end, now - t.stretch + c_.max_stretch())),
          static_cast<std::int8_t>(stage),
          t.owed,
          static_cast<std::int8_t>(counts_ ? left : 0),
          first,
          t.phase == kWorking && t.new_portion,
          going};
}

double Prospects::cost(int k) const {
  const Stint& stint = work_.stints[k];
  const bool closed =
      stint.grade > c_.max_grade || stint.start < c_.earliest_start || stint.end > c_.latest_end;
  if (stint.role == kOutward &&
      !(prices_.gates[stint.link] & kMayLeave && prices_.stints[stint.link] < kNever))
    return kNever;
  return closed ? kNever : prices_.stints[k] + prices_.net() * (stint.end - stint.start);
}

void Prospects::visit_task(int k) {
  const Stint& task = work_.stints[k];
  if (prices_.gates[k] & kMayLeave) set_free(k), choose_gaps(k);
  const bool rests = breaks_ && task.is_break(c_);
  aboard_[k] = tables_.make(task.end, first_, rests ? end_ : middle_ + stages(), top_ + 1);
  if (rests || !hand_on(k)) work_on(aboard_[k], k, false);
  if (rests) refresh(aboard_[k], task.end);
  if (!(prices_.gates[k] & kMayBoard)) return;
  boarding_[k] = tables_.make(task.start, first_, end_, top_ + 1);
  work_on(boarding_[k], k, true);
  refresh(boarding_[k], task.start);
}

// A quicker way to the prospects of a driver aboard, where those at the next task serve.
bool Prospects::hand_on(int k) {
  const int next = work_.next[k];
  if (next >= 0 && prices_.gates[next] & kMayStay && aboard_[next]) {
    const Stint& task = work_.stints[next];
    if (boarding_[next] && !c_.min_piece)
      tables_.carry(aboard_[k], boarding_[next], 0);
    else if (leaving_[k] || task.is_break(c_) || (then_ && task.grade > c_.needs_grade))
      return false;
    else
      tables_.carry(aboard_[k], aboard_[next], cost(next));
  }
  if (!leaving_[k]) return true;
  tables_.carry(aboard_[k], leaving_[k], 0);
  if (returns_free_) come_back(aboard_[k], k, false);
  return true;
}

const Table& Prospects::starting(int k) {
  const Stint& stint = work_.stints[k];
  if (stint.is_task()) return boarding_[k];
  if (!free_[k]) return free_[k];
  tables_.clear(leg_, stint.start);
  tables_.lower(leg_, free_[k], cost(k),
                {free_[k].first_state, free_[k].first_state, free_end_ - free_[k].first_state});
  refresh(leg_, stint.start);
  return leg_;
}

// Fills in the rows of a driver whose break ends at this time.
void Prospects::refresh(const Table& table, Seconds time) {
  if (!breaks_) return;
  for (const auto& [last, rested] : {std::pair(last_, rested_), std::pair(opened_, rested_opened_)}) {
    tables_.lower(table, table, 0, {rested, last + 1, stages()});
    tables_.clear(capped_, time);
    tables_.lower(capped_, table, 0, {0, last});
    tables_.cap(capped_, time + c_.max_stretch());
    for (int stage = 0; stage < stages(); ++stage)
      if (marks_[stage].complete)
        tables_.lower(table, capped_, 0,
                      {.to = rested + stage, .from = 0, .sooner = marks_.sooner_if_last(stage)});
    if (opened_ == last_) break;
  }
}

void Prospects::enqueue(int k) {
  const Stint& stint = work_.stints[k];
  const Table& own = starting(k);
  if (!own) return;
  auto& queue = departures_[stint.origin];
  if (queue.empty() || queue.back().time != stint.start) {
    const Table waiting = tables_.make(stint.start, work_.legs.empty() ? first_ : 0, end_, top_ + 1);
    if (!queue.empty()) tables_.carry(waiting, queue.back().waiting, 0);
    const int marked = stages() > 1 ? stages() : 0;
    queue.push_back(
        {stint.start, tables_.make(stint.start, rested_opened_, rested_opened_ + marked, top_ + 1), waiting});
  }
  tables_.carry(queue.back().marked, own, 0);
  tables_.carry(waiting_[k] = queue.back().waiting, own, idle_rate_ * stint.start);
}

// For a driver who is free at its end, and whose next change of bus has been counted.
Table Prospects::arrival(const Stint& stint) {
  const auto key = std::pair(stint.destination, stint.end);
  if (const auto known = arrivals_.find(key); known != arrivals_.end()) return known->second;
  const Table table = work_.legs.empty() ? tables_.make(stint.end, 0, middle_ + stages(), std::max(1, top_))
                                         : tables_.make(stint.end, 0, free_end_, top_ + 1);
  for (const Way& way : homes_[stint.destination])
    if (const Seconds end = stint.end + way.total; !then_ && end <= c_.latest_end)
      tables_.admit(table, going_ + (breaks_ && way.journey < 0), end,
                    prices_.net() * (std::max(end, c_.earliest_end) - stint.end));
  for (const Hop& hop : hops_[stint.destination]) pass_time(table, stint, hop);
  // What follows a stint of no length may not all be known yet.
  return stint.start < stint.end ? arrivals_[key] = table : table;
}

void Prospects::pass_time(const Table& table, const Stint& stint, const Hop& hop) {
  const auto& queue = departures_[hop.to];
  const auto from = [&](Seconds time) {
    return std::ranges::upper_bound(queue, time, std::greater(), &Departure::time) - queue.begin() - 1;
  };
  const double cost = prices_.net() * hop.travel - idle_rate_ * (stint.end + hop.travel);
  const Seconds settled = stint.end + hop.detour;
  auto k = from(stint.end + hop.travel);
  if (k >= 0) tables_.carry(table, queue[k].waiting, cost);
  while (k >= 0 && queue[k].time < settled + min_break_) --k;
  if (k < 0) return;
  rest(table, queue[k].waiting, cost);
  for (const int mark : {kLong, kSplit}) {
    if (!marks_.allows(0, mark)) continue;
    const Seconds longest = marks_.longest(mark);
    for (k = from(settled + marks_.shortest(mark)); k >= 0 && queue[k].time < settled + longest; --k)
      take_mark(table, queue[k].marked, cost + idle_rate_ * queue[k].time, mark, queue[k].time - settled);
    if (k >= 0) take_mark(table, queue[k].waiting, cost, mark, longest);
  }
}

void Prospects::connect(const Table& table, const Table& later, double cost, Seconds at_hand) {
  tables_.carry(table, later, cost);
  if (at_hand < min_break_) return;
  rest(table, later, cost);
  for (const int mark : {kLong, kSplit}) take_mark(table, later, cost, mark, at_hand);
}

void Prospects::rest(const Table& table, const Table& later, double cost) {
  if (!breaks_) return;
  tables_.lower(table, later, cost, {first_, rested_});
  tables_.lower(table, later, cost, {middle_, rested_, stages()});
  if (opened_ != last_ && table.has(opened_))
    tables_.lower(table, later, cost, {opened_ + 1, rested_opened_, stages()});
  if (later.has(going_)) tables_.lower(table, later, cost, {going_, going_ + 1});
}

void Prospects::take_mark(const Table& table, const Table& later, double cost, int mark, Seconds at_hand) {
  for (int stage = 0; stage < stages(); ++stage) {
    if (owing(stage, mark) < 0) continue;
    if (const auto [next, unpaid, sooner] = marks_.take(stage, mark, at_hand); next >= 0)
      tables_.lower(table, later, cost - idle_rate_ * unpaid,
                    {.to = owing(stage, mark), .from = rested_opened_ + next, .sooner = sooner});
  }
}

void Prospects::set_free(int k) {
  const Stint& task = work_.stints[k];
  Table onward = arrival(task);
  if (!work_.cars[k].empty()) {
    tables_.clear(gap_, task.end);
    tables_.carry(gap_, onward, 0);
    for (const int car : work_.cars[k])
      if (work_.stints[car].role == kOutward && free_[car]) connect(gap_, starting(car), 0, 0);
    onward = gap_;
  }
  free_[k] = tables_.make(task.end, 0, middle_ + stages(), top_ + 1);
  tables_.carry(free_[k], onward, 0, counts_);
  tables_.lower(free_[k], onward, 0, {going_, going_, 2});
  if (!returns_free_) return;
  tables_.clear(back_, task.end);
  come_back(back_, k, true);
  if (!work_.legs.empty()) tables_.raise(back_, onward);  // The cheapest legs may leave no time for a break.
  tables_.carry(free_[k], back_, 0);
}

void Prospects::come_back(const Table& table, int k, bool with_break) {
  const Stint& task = work_.stints[k];
  for (const auto& [next, legs] : work_.returns.from(k)) {
    const Stint& later = work_.stints[next];
    if (const Seconds at_hand = time_for_break(task, later);
        boarding_[next] && (at_hand >= min_break_) == with_break)
      connect(table, boarding_[next], legs + gap_cost(task, later), at_hand);
  }
}

Seconds Prospects::time_for_break(const Stint& left, const Stint& next) const {
  return next.start - left.end -
         (work_.legs.empty() ? detours_[left.destination][next.origin]
                             : quickest_[std::size_t(left.destination) * work_.places + next.origin]);
}

double Prospects::gap_cost(const Stint& left, const Stint& next) const {
  const Seconds gap = next.start - left.end;
  const Seconds travel = std::min(gap, quickest_[std::size_t(left.destination) * work_.places + next.origin]);
  return prices_.net() * travel + idle_rate_ * (gap - travel);
}

// The best of an unmarked gap, a marked one and going home.
void Prospects::choose_gaps(int k) {
  const Seconds end = work_.stints[k].end, spare = c_.max_duration - c_.max_stretch();
  const Table &free = free_[k],
              &table = leaving_[k] = tables_.make(end, first_, middle_ + stages(), top_ + 1);
  const auto offer = [&](int to, int from, Seconds sooner = 0) {
    if (from < 0) return;
    Move move{to, from, 1, sooner, breaks_ && to == first_ ? end + spare : -kFar};
    if (from != going_ && from != going_ + 1) return tables_.lower(table, free, 0, move);
    Table home = free;  // It has only the lowest level.
    for (home.levels = 1; move.changes <= top_; ++move.changes) tables_.lower(table, home, 0, move);
  };
  const auto offer_all = [&](int state, int stage) {
    offer(state, state), offer(state, owing(stage, kLong)), offer(state, owing(stage, kSplit));
    if (marks_[stage].complete) offer(state, going_, marks_.sooner_if_last(stage));
  };
  for (int stage = 0; stage < stages(); ++stage) offer_all(middle_ + stage, stage);
  if (!breaks_) return;
  offer_all(first_, 0), offer(last_, last_), offer(last_, going_ + 1);
  if (marks_[0].complete) offer(first_, going_ + 1, std::max(spare, marks_.sooner_if_last(0)));
}

// For a driver who stays with this task's bus until the next break, if perhaps not aboard: from its start for
// one who `boards`, and else from its end.
void Prospects::work_on(const Table& table, int k, bool boards) {
  const std::span<const int> tasks =
      std::span(work_.blocks[work_.stints[k].block]).subspan(work_.position[k]);
  const Seconds start = boards ? work_.stints[k].start : work_.stints[k].end;
  const Seconds until =
      start + std::min({breaks_ ? c_.max_stretch() : kFar, c_.max_portion, c_.max_duration});
  const int plain = middle_ + stages() - last_;
  const bool opens = boards && opened_ != last_;
  const Prospects* source = this;
  const auto offer = [&](const Table& later, double cost, const Move& move) {
    tables_.lower(table, later, cost, move);
    if (opens) tables_.lower(table, later, cost, {move.to + opened_ - last_, move.from, move.states});
  };
  boarded_.assign(tasks.size(), kNever), left_.assign(tasks.size(), kNever),
      stood_.assign(tasks.size(), kNever);
  boarded_[0] = 0;
  for (std::size_t at = 0; at < tasks.size() && work_.stints[tasks[at]].start <= until; ++at) {
    const Stint& task = work_.stints[tasks[at]];
    if (boarded_[at] < kNever) run_piece(tasks[at], work_.position[k], until, boards || at);
    if (then_ && (boards || at) && task.grade > c_.needs_grade) source = then_;
    if (stood_[at] < kNever) {
      const Table& rested = source->aboard_[tasks[at]];
      const Seconds horizon = task.start + c_.max_duration - c_.max_stretch();
      tables_.lower(table, rested, stood_[at], {.to = first_, .from = rested_, .horizon = horizon});
      offer(rested, stood_[at], {middle_, rested_, stages()});
    }
    if (left_[at] >= kNever) continue;
    const Table& leaving = source->leaving_[tasks[at]];
    tables_.carry(table, leaving, left_[at]);
    if (opens) {
      const Table& later = task.end - start < c_.min_portion ? source->free_[tasks[at]] : leaving;
      tables_.lower(table, later, left_[at], {opened_, last_, plain});
    }
    if (!returns_free_) continue;
    for (const auto& [next, legs] : work_.returns.from(tasks[at])) {
      const Stint& later = work_.stints[next];
      if (later.start > until) break;
      if (double& known = boarded_[work_.position[next] - work_.position[k]];
          prices_.gates[next] & kMayBoard && time_for_break(task, later) < min_break_)
        known = std::min(known, left_[at] + legs + gap_cost(task, later));
    }
  }
}

// Notes the cost of leaving after each task of a piece from `first`, or of going on after a break aboard.
void Prospects::run_piece(int first, int offset, Seconds until, bool boards) {
  const Seconds start = work_.stints[first].start;
  double sum = boarded_[work_.position[first] - offset];
  for (int k = first; k >= 0 && (k == first || prices_.gates[k] & kMayStay); k = work_.next[k]) {
    const Stint& task = work_.stints[k];
    const int at = work_.position[k] - offset;
    if (boards || k != first) {
      if ((sum += cost(k)) >= kNever || task.end - start > c_.max_piece) return;
      if (breaks_ && task.is_break(c_)) {
        stood_[at] = std::min(stood_[at], sum);
        return;
      }
    }
    if (task.end > until) return;
    if (prices_.gates[k] & kMayLeave && (!boards || task.end - start >= c_.min_piece))
      left_[at] = std::min(left_[at], sum);
  }
}

}  // namespace runcut::crew
