#include "duties/trading.hpp"

#include <cmath>
#include <limits>
#include <numeric>

#include "duties/pieces.hpp"

namespace runcut::duties {
namespace {

// SplitMix64: the same numbers on every platform, unlike the standard distributions.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint32_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    return std::uint32_t(((z ^ (z >> 27)) * 0x94d049bb133111eb) >> 32);
  }
  int below(std::size_t limit) { return int((std::uint64_t(next()) * limit) >> 32); }
  double unit() { return (next() + 0.5) / 4294967296.0; }

 private:
  std::uint64_t state_;
};

struct Duty {
  Pieces pieces;
  double cost = 0;
  Seconds excess = 0;
};

// The two duties swap the tasks that start in a window; or, if not `cuts`, the pieces whose middle lies in
// it.
struct Trade {
  int one, other;
  Seconds from, until;
  bool cuts;
};

class Market {
 public:
  Market(std::span<const Rules* const> types, std::span<const Task> tasks, std::span<const bool> chained,
         const Trading& settings)
      : tasks_(tasks), chained_(chained), settings_(settings), random_(settings.seed), owner_(tasks.size()) {
    for (const Rules* type : types) gauges_.emplace_back(*type, tasks, chained);
  }

  TaskLists run(const TaskLists& start, const Deadline& deadline) {
    fine_ = settings_.first_fine;
    duties_.resize(start.size() + 2 + start.size() / 8);
    for (std::size_t k = 0; k < start.size(); ++k) {
      Duty duty;
      for (std::int32_t task : start[k]) {
        if (!append(duty.pieces, {task, task})) return start;
      }
      price(duty);
      replace(int(k), duty);
    }
    keep_if_best();

    constexpr int kBatch = 2000;
    for (std::int64_t done = 0; done < settings_.moves && !deadline.passed(); done += kBatch) {
      const double share = std::max(double(done) / settings_.moves, deadline.share_used());
      const auto between = [&](double first, double last) { return first * std::pow(last / first, share); };
      const double temperature = between(settings_.first_temperature, settings_.last_temperature);
      fine_ = between(settings_.first_fine, settings_.last_fine);
      for (int k = 0; k < kBatch; ++k) attempt(propose(), temperature);
    }

    TaskLists result;
    const bool legal_is_better = !best_.empty() && (excess_ == 0 || best_cost_ <= cost_ + settings_.per_duty);
    for (const Duty& duty : legal_is_better ? best_ : duties_) {
      if (duty.pieces.count) result.emplace_back();
      for (const Piece& piece : std::span(duty.pieces.at).first(duty.pieces.count)) {
        for (std::int32_t task = piece.first; task <= piece.last; ++task) result.back().push_back(task);
      }
    }
    return result;
  }

 private:
  Trade propose() {
    const int count = int(tasks_.size()), task = random_.below(count), one = owner_[task];
    const Pieces& pieces = duties_[one].pieces;
    const Piece piece = pieces.at[random_.below(pieces.count)];
    const Seconds begins = tasks_[piece.first].start, ends = tasks_[piece.last].start + 1;
    const std::uint32_t dice = random_.next();
    const bool forward = dice & 1;
    const int kind = (dice >> 1) % 16, anyone = random_.below(duties_.size());

    if (kind < 7) {  // Move a relief point, or give the end of a piece to anyone.
      const int length = std::min(piece.last - piece.first, random_.below(dice & 256 ? 3 : 12));
      const int next = forward ? piece.last + 1 : piece.first - 1;
      const bool relieved = kind < 6 && next >= 0 && next < count && chained_[std::max(next, piece.first)];
      const int other = relieved ? owner_[next] : anyone;
      return forward ? Trade{one, other, tasks_[piece.last - length].start, ends, true}
                     : Trade{one, other, begins, tasks_[piece.first + length].start + 1, true};
    }
    if (kind < 10) return {one, anyone, begins, tasks_[piece.last].end + 1, false};
    if (kind < 13) return {one, anyone, forward ? begins : ends, kFar, false};

    // Trade with a driver of the same bus, for whom it need not be another vehicle change.
    const int near = std::clamp(task + random_.below(61) - 30, 0, count - 1);
    const int other = owner_[near] == one ? anyone : owner_[near];
    if (kind == 13) return {one, other, tasks_[task].start, kFar, true};
    const int last = std::min(count - 1, task + random_.below(kind == 14 ? 3 : 16));
    return {one, other, tasks_[task].start, tasks_[last].start + 1, true};
  }

  void attempt(const Trade& trade, double temperature) {
    if (trade.one == trade.other || trade.until <= trade.from) return;
    const Duty &one = duties_[trade.one], &other = duties_[trade.other];
    Duty new_one, new_other;
    if (!combine(one.pieces, other.pieces, trade, new_one.pieces)) return;
    if (!combine(other.pieces, one.pieces, trade, new_other.pieces)) return;
    price(new_one);
    price(new_other);
    const double loss = new_one.cost + new_other.cost - one.cost - other.cost +
                        fine_ * (new_one.excess + new_other.excess - one.excess - other.excess);
    if (loss > 0 && (loss > 15 * temperature || loss > -temperature * std::log(random_.unit()))) return;
    replace(trade.one, new_one);
    replace(trade.other, new_other);
    keep_if_best();
  }

  // What `outer` has outside the window, and `inner` inside it. False if that overlaps.
  bool combine(const Pieces& outer, const Pieces& inner, const Trade& trade, Pieces& result) const {
    const auto take = [&](const Pieces& source, Seconds from, Seconds until) {
      for (int k = 0; k < source.count; ++k) {
        const Piece piece = source.at[k];
        const Piece part{first_from(piece, from, trade.cuts), first_from(piece, until, trade.cuts) - 1};
        if (part.first <= part.last && !append(result, part)) return false;
      }
      return true;
    };
    return take(outer, -kFar, trade.from) && take(inner, trade.from, trade.until) &&
           take(outer, trade.until, kFar);
  }

  std::int32_t first_from(Piece piece, Seconds time, bool cuts) const {
    if (!cuts)
      return std::midpoint(tasks_[piece.first].start, tasks_[piece.last].end) >= time ? piece.first
                                                                                      : piece.last + 1;
    if (tasks_[piece.last].start < time) return piece.last + 1;
    while (tasks_[piece.first].start < time) ++piece.first;
    return piece.first;
  }

  bool append(Pieces& pieces, Piece piece) const {
    if (pieces.count) {
      Piece& last = pieces.at[pieces.count - 1];
      if (last.last + 1 == piece.first && chained_[piece.first]) {
        last.last = piece.last;
        return true;
      }
      if (pieces.count == Pieces::kMost || tasks_[last.last].end > tasks_[piece.first].start) return false;
    }
    pieces.at[pieces.count++] = piece;
    return true;
  }

  void price(Duty& duty) const {
    if (!duty.pieces.count) return;
    double least = std::numeric_limits<double>::infinity();
    for (const Gauge& gauge : gauges_) {
      const auto [duration, excess] = gauge.measure(duty.pieces);
      const double cost = settings_.per_duty + settings_.per_second * duration;
      if (cost + fine_ * excess < least) {
        least = cost + fine_ * excess;
        duty.cost = cost;
        duty.excess = excess;
      }
    }
  }

  void replace(int number, const Duty& duty) {
    cost_ += duty.cost - duties_[number].cost;
    excess_ += duty.excess - duties_[number].excess;
    duties_[number] = duty;
    for (const Piece& piece : std::span(duty.pieces.at).first(duty.pieces.count)) {
      std::fill(owner_.begin() + piece.first, owner_.begin() + piece.last + 1, number);
    }
  }

  void keep_if_best() {
    if (excess_ > 0 || (!best_.empty() && cost_ >= best_cost_ - 1e-6)) return;
    best_ = duties_;
    best_cost_ = cost_;
  }

  std::span<const Task> tasks_;
  std::span<const bool> chained_;
  const Trading& settings_;
  Random random_;
  std::vector<Gauge> gauges_;
  std::vector<Duty> duties_, best_;
  std::vector<int> owner_;
  double fine_ = 0, cost_ = 0, best_cost_ = 0;
  std::int64_t excess_ = 0;
};

}  // namespace

TaskLists trade(std::span<const Rules* const> types, std::span<const Task> tasks,
                std::span<const bool> chained, const TaskLists& duties, const Trading& settings,
                const Deadline& deadline) {
  return tasks.empty() ? duties : Market(types, tasks, chained, settings).run(duties, deadline);
}

}  // namespace runcut::duties
