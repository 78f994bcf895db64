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
      counts_changes_(top_ < kLevels),
      idle_rate_(contract.has_unpaid_time() ? 0 : prices.net()),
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

Prospects::Table Prospects::free_at(Place place, Seconds time) const {
  Table table = empty(time);
  for (std::size_t to = 0; to < places_.size(); ++to) {
    const Seconds travel = quickest_[place * places_.size() + to];
    if (const Table* later = places_[to].from(time + travel))
      lower(table, *later, prices_.net() * travel - idle_rate_ * (time + travel));
  }
  return table;
}

double Prospects::returning(int block, Seconds time, int level, int slot) const {
  const Table* later = blocks_[block].from(time);
  return later ? later->at(level, slot) - idle_rate_ * time : kNever;
}

const Prospects::Table* Prospects::Queue::from(Seconds time) const {
  const auto count = std::ranges::upper_bound(starts, time, std::greater()) - starts.begin();
  return count ? &tables[count - 1] : nullptr;
}

Prospects::Table Prospects::empty(Seconds time) const {
  Table table{slot(time), {}};
  for (int level = 0; level <= top_; ++level) table.least[level].fill(kNever);
  return table;
}

void Prospects::lower(Table& table, const Table& later, double cost, int level_shift) const {
  const int shift = later.first_slot - table.first_slot;
  for (int level = level_shift; level <= top_; ++level) {
    double* own = table.least[level].data() + std::min(shift, kEnds);
    const double* other = later.least[level - level_shift].data();
    for (int k = 0; k < kEnds - shift; ++k) own[k] = std::min(own[k], other[k] + cost);
  }
}

Prospects::Table Prospects::leaving(int k) const {
  const Stint& task = work_.stints[k];
  Table table = empty(task.end);
  if (!(prices_.gates[k] & kMayLeave) || cost(k) >= kNever) return table;
  const double car = best_car(k, kOutward);
  const Seconds home = home_[task.destination];
  for (int level = 0; level <= top_ && home < kFar; ++level)
    for (int end = slot(task.end + home) - table.first_slot; end < kEnds; ++end)
      table.least[level][end] = car + prices_.net() * home;
  if (contract_.max_pieces == 1) return table;
  if (const Table* later = blocks_[task.block].from(task.end))
    lower(table, *later, car - idle_rate_ * task.end);
  if (top_ > 0 || !counts_changes_) lower(table, free_at(task.destination, task.end), car, counts_changes_);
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
  Table table = empty(start);
  lower(table, boarding_[task], idle_rate_ * start);
  if (!queue.tables.empty()) lower(table, queue.tables.back(), 0);
  queue.starts.push_back(start);
  queue.tables.push_back(table);
}

}  // namespace runcut::crew
