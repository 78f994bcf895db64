#include "crew/prospects.hpp"

namespace runcut::crew {

Prospects::Prospects(const Contract& contract, const Steps& steps, const Work& work, const Prices& prices,
                     std::span<const Seconds> quickest)
    : contract_(contract),
      steps_(steps),
      work_(work),
      prices_(prices),
      quickest_(quickest),
      width_(contract.max_duration / (kEnds - 2) + 1),
      top_(std::min(contract.max_changes, contract.max_pieces - 1)),
      longs_(1 + contract.deducts_longs() *
                     std::min(2, contract.max_longs < kFar ? contract.max_longs : contract.min_longs)),
      counts_changes_(top_ < kLevels),
      idle_rate_(contract.shorts_paid ? prices.net() : 0),
      places_(contract.transfers.places()),
      blocks_(work.blocks) {
  if (!counts_changes_) top_ = 0;
  for (std::size_t place = 0; place < places_.size(); ++place)
    home_.push_back(contract.sign_off +
                    (contract.depot < 0 ? 0 : quickest[place * places_.size() + contract.depot]));
  std::vector<Table> leave(work.size());
  boarding_.resize(work.size()), aboard_.resize(work.size());
  for (int k = work.size(); k-- > 0;) {
    const Stint& task = work.stints[k];
    if (!task.is_task()) continue;
    aboard_[k] = leave[k] = leaving(k);
    if (const int next = work.next[k]; next >= 0 && prices.gates[next] & kMayStay)
      lower(aboard_[k], aboard_[next], cost(next));
    boarding_[k] = pieces_from(k, leave);
    if (prices.gates[k] & kMayBoard && cost(k) < kNever)
      enqueue(places_[task.origin], k), enqueue(blocks_[task.block], k);
  }
}

int Prospects::level(const Tally& t) const {
  if (!counts_changes_ || t.phase == kComing) return top_;
  return std::min({top_, contract_.max_changes - t.changes, contract_.max_pieces - t.pieces});
}

int Prospects::taken(const Tally& t) const {
  return std::min(longs_ - 1, std::max(t.longs, contract_.min_longs - t.longs_owed)) + longs_ * t.split;
}

// Negative if there may be no such break, or if it would save nothing.
int Prospects::after(int taken, int mark) const {
  if (mark == kUnmarked) return taken;
  if (mark == kSplit) return contract_.splits && taken < longs_ ? taken + longs_ : -1;
  if (!contract_.deducts_longs()) return -1;
  return taken % longs_ + 1 < longs_ ? taken + 1 : contract_.max_longs >= longs_ ? taken : -1;
}

Seconds Prospects::shortest(int mark) const {
  return mark == kLong ? contract_.min_long : mark == kSplit ? contract_.min_split : 0;
}

Seconds Prospects::most_unpaid(int mark) const {
  if (mark == kLong && contract_.deducts_longs())
    return std::min(contract_.max_long, contract_.max_long_total);
  return mark == kSplit ? contract_.max_split : 0;
}

// The idle time beyond the most that is unpaid costs no less than nothing, nor than all of it less that most.
Prospects::Table Prospects::waiting(Seconds time, int mark, auto&& each_queue) const {
  const Seconds free = most_unpaid(mark);
  Table paid = empty(time), unpaid = free ? empty(time) : Table();
  each_queue([&](const Queue& queue, Seconds travel) {
    const int k = queue.from(time + travel + shortest(mark));
    if (k < 0) return;
    lower(paid, queue.paid[k], prices_.net() * travel - idle_rate_ * (time + travel + free));
    if (free) lower(unpaid, queue.unpaid[k], prices_.net() * travel);
  });
  for (std::size_t k = 0; k < unpaid.least.size(); ++k)
    paid.least[k] = std::max(paid.least[k], unpaid.least[k]);
  return paid;
}

Prospects::Table Prospects::free_at(Place place, Seconds time, int mark) const {
  return waiting(time, mark, [&](auto&& then) {
    for (std::size_t to = 0; to < places_.size(); ++to)
      then(places_[to], quickest_[place * places_.size() + to]);
  });
}

double Prospects::returning(int block, Seconds time, const Tally& t, int slot) const {
  const Queue& queue = blocks_[block];
  const int k = queue.from(time + shortest(t.owed));
  if (k < 0) return kNever;
  const Seconds free = most_unpaid(t.owed);
  const double paid = queue.paid[k].at(taken(t), level(t), slot) - idle_rate_ * (time + free);
  return free ? std::max(paid, queue.unpaid[k].at(taken(t), level(t), slot)) : paid;
}

int Prospects::Queue::from(Seconds time) const {
  return static_cast<int>(std::ranges::upper_bound(starts, time, std::greater()) - starts.begin()) - 1;
}

Prospects::Table Prospects::empty(Seconds time) const {
  return {slot(time), top_ + 1, std::vector<double>(takings() * (top_ + 1) * kEnds, kNever)};
}

void Prospects::lower(Table& table, const Table& later, double cost) const {
  const int shift = later.first_slot - table.first_slot;
  for (std::size_t row = 0; row < table.least.size() && shift < kEnds; row += kEnds) {
    double* __restrict own = &table.least[row + shift];
    const double* __restrict other = &later.least[row];
    for (int k = 0; k < kEnds - shift; ++k) own[k] = std::min(own[k], other[k] + cost);
  }
}

void Prospects::lower_by_gap(Table& table, const Table& onward, double cost, int mark, bool change) const {
  for (int taken = 0; taken < takings(); ++taken)
    for (int level = change, next = after(taken, mark); level <= top_ && next >= 0; ++level) {
      double* __restrict own = &table.least[(taken * table.levels + level) * kEnds];
      const double* __restrict other = &onward.least[(next * table.levels + level - change) * kEnds];
      for (int k = 0; k < kEnds; ++k) own[k] = std::min(own[k], other[k] + cost);
    }
}

Prospects::Table Prospects::leaving(int k) const {
  const Stint& task = work_.stints[k];
  Table table = empty(task.end);
  if (!(prices_.gates[k] & kMayLeave) || cost(k) >= kNever) return table;
  const double car = best_car(k, kOutward);
  const Seconds home = home_[task.destination];
  const int enough = std::min(contract_.min_longs, longs_ - 1) + longs_ * contract_.splits;
  for (int row = enough * table.levels; row < takings() * table.levels && home < kFar; ++row)
    for (int end = slot(task.end + home) - table.first_slot; end < kEnds; ++end)
      table.least[row * kEnds + end] = car + prices_.net() * home;
  for (const int mark : {kUnmarked, kLong, kSplit}) {
    if (contract_.max_pieces == 1 || after(0, mark) < 0) continue;
    lower_by_gap(table, waiting(task.end, mark, [&](auto&& then) { then(blocks_[task.block], 0); }), car,
                 mark, false);
    if (top_ > 0 || !counts_changes_)
      lower_by_gap(table, free_at(task.destination, task.end, mark), car, mark, counts_changes_);
  }
  return table;
}

Prospects::Table Prospects::pieces_from(int first, const std::vector<Table>& leaving) const {
  const Seconds start = work_.stints[first].start;
  Table table = empty(start);
  double sum = best_car(first, kInward);
  Seconds stretch = 0;
  for (int k = first; k >= 0 && (k == first || prices_.gates[k] & kMayStay); k = work_.next[k]) {
    const Stint& task = work_.stints[k];
    if (steps_.rests_before(task)) stretch = 0;
    stretch = steps_.rests_during(task) ? 0 : stretch + task.end - task.start;
    if (stretch > contract_.max_stretch() || cost(k) >= kNever ||
        task.end - start > std::min({contract_.max_piece, contract_.max_portion, contract_.max_duration}))
      break;
    sum += cost(k);
    if (task.end - start >= contract_.min_piece && prices_.gates[k] & kMayLeave)
      lower(table, leaving[k], sum);
  }
  return table;
}

double Prospects::cost(int k) const {
  const Stint& task = work_.stints[k];
  const bool closed = task.grade > contract_.max_grade || task.start < contract_.earliest_start ||
                      task.end > contract_.latest_end || prices_.stints[k] >= kNever;
  return closed ? kNever : prices_.stints[k] + prices_.net() * (task.end - task.start);
}

// Moving a car can earn something. No other leg can.
double Prospects::best_car(int task, Role role) const {
  double least = 0;
  for (const int car : work_.cars[task])
    if (work_.stints[car].role == role) least = std::min(least, prices_.stints[car]);
  return least;
}

void Prospects::enqueue(Queue& queue, int task) {
  const Seconds start = work_.stints[task].start;
  const auto add = [&](std::vector<Table>& tables, double cost) {
    Table table = empty(start);
    lower(table, boarding_[task], cost);
    if (!tables.empty()) lower(table, tables.back(), 0);
    tables.push_back(std::move(table));
  };
  queue.starts.push_back(start);
  add(queue.paid, idle_rate_ * start);
  if (contract_.splits || contract_.deducts_longs()) add(queue.unpaid, 0);
}

}  // namespace runcut::crew
