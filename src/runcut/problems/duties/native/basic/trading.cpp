// The moves and the cooling of the annealing; see trading.hpp.
#include "basic/trading.hpp"

#include <cmath>
#include <limits>
#include <numeric>

#include "basic/pieces.hpp"
#include "random.hpp"

namespace runcut::duties::basic {
namespace {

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

class Annealer {
 public:
  Annealer(std::span<const Rules* const> types, Layout layout, std::span<const Junction> junctions,
           std::span<const Energy> energy, const TradeSettings& settings)
      : types_(types),
        junctions_(junctions),
        energy_(energy),
        settings_(settings),
        random_(settings.seed),
        layout_(std::move(layout)),
        owner_(tasks_.size()) {
    measure_layout();
  }

  Traded run(const TaskLists& start, const Deadline& deadline) {
    penalty_ = settings_.first_penalty;
    duties_.resize(start.size() + 2 + start.size() / 8);
    for (std::size_t k = 0; k < start.size(); ++k) {
      Duty duty;
      for (std::int32_t task : start[k]) {
        if (!append(duty.pieces, {task, task})) return {layout_.ids, start};
      }
      price(duty);
      replace(int(k), duty);
    }
    keep_if_best();

    constexpr int kBatch = 2000;
    const int swap_every = 10 + int(tasks_.size()) / 50;  // A swap that is accepted touches every task.
    for (std::int64_t done = 0; done < settings_.moves && !deadline.passed(); done += kBatch) {
      const double share = std::max(double(done) / settings_.moves, deadline.share_used());
      const auto between = [&](double first, double last) { return first * std::pow(last / first, share); };
      const double temperature = between(settings_.first_temperature, settings_.last_temperature);
      penalty_ = between(settings_.first_penalty, settings_.last_penalty);
      for (int k = 0; k < kBatch; ++k) {
        attempt(propose(), temperature);
        if (!junctions_.empty() && k % swap_every == 0) attempt_swap(random_.pick(junctions_), temperature);
      }
    }

    const bool legal_is_better =
        !best_.empty() && (excess_ == 0 || best_cost_ <= cost_ + settings_.pay.cost(0));
    const Layout& layout = legal_is_better ? best_layout_ : layout_;
    TaskLists result;
    for (const Duty& duty : legal_is_better ? best_ : duties_) {
      if (duty.pieces.count) result.emplace_back();
      for (const Piece& piece : std::span(duty.pieces.at).first(duty.pieces.count)) {
        for (std::int32_t task = piece.first; task <= piece.last; ++task) result.back().push_back(task);
      }
    }
    return {layout.ids, result};
  }

 private:
  // Draws a trade. Of 16 kinds, 7 move the end of a piece, 3 hand over a whole piece, 3 swap the ends of two
  // duties, and 3 trade with a driver of the same bus.
  Trade propose() {
    const int count = int(tasks_.size()), task = random_.below(count), one = owner_[task];
    const Pieces& pieces = duties_[one].pieces;
    const Piece piece = pieces.at[random_.below(pieces.count)];
    const Seconds begins = tasks_[piece.first].start, ends = tasks_[piece.last].start + 1;
    const std::uint32_t dice = random_.below(1 << 16);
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
                        penalty_ * (new_one.excess + new_other.excess - one.excess - other.excess);
    if (!accepts(loss, temperature)) return;
    replace(trade.one, new_one);
    replace(trade.other, new_other);
    keep_if_best();
  }

  // The Metropolis rule. A loss of 15 temperatures would pass once in three million, so it needs no draw.
  bool accepts(double loss, double temperature) {
    return loss <= 0 || (loss < 15 * temperature && loss < temperature * random_.exponential());
  }

  // Two buses go on with each other's work, and the drivers who would have had it may trade too.
  void attempt_swap(const Junction& junction, double temperature) {
    const std::int32_t i = layout_.position[random_.pick(junction.tasks)] + junction.after;
    const std::int32_t j = layout_.position[random_.pick(junction.tasks)] + junction.after;
    if (tasks_[i].block == tasks_[j].block || owner_[i] == owner_[j]) return;
    if (!energy_.empty() && !(keeps_charge(i, j) && keeps_charge(j, i))) return;

    // The trial works on the layout as it is, with only the two tails' block numbers swapped.
    const Piece tails[] = {layout_.tail(i), layout_.tail(j)};
    layout_.relabel(tails[0], tails[1]);
    trial_.clear();
    bool fits = true;
    for (const Piece& tail : tails) {
      for (std::int32_t task = tail.first; task <= tail.last; ++task) {
        if (task > tail.first && owner_[task] == owner_[task - 1]) continue;
        if (std::ranges::count(trial_, owner_[task], &Changed::first)) continue;
        Pieces& cut = trial_.emplace_back(owner_[task], Duty()).second.pieces;
        const Pieces& whole = duties_[owner_[task]].pieces;
        for (Piece piece : std::span(whole.at).first(whole.count)) {
          for (std::int32_t at : {i, j}) {
            if (piece.first >= at || at > piece.last) continue;
            fits = fits && append(cut, {piece.first, at - 1});
            piece.first = at;
          }
          fits = fits && append(cut, piece);
        }
      }
    }
    if (fits && trade_at_swap(i, j) && accepts(trial_loss(), temperature)) {
      for (const auto& [number, duty] : trial_) replace(number, duty);
      lay_out_again(tails[0], tails[1]);
      keep_if_best();
    } else {
      layout_.relabel(tails[0], tails[1]);
    }
  }

  // Whether the bus that comes to `at` can go on with the tail from `tail`.
  bool keeps_charge(std::int32_t at, std::int32_t tail) const {
    std::int32_t first = at;
    while (first > 0 && tasks_[first - 1].block == tasks_[at].block) --first;
    double level = 1;
    for (const Piece& piece : {Piece{first, at - 1}, layout_.tail(tail)}) {
      for (std::int32_t task = piece.first; task <= piece.last; ++task) {
        const Energy& step = energy_[layout_.ids[task]];
        level = std::min(1.0, level + step.gain) - step.use;
        if (level < -1e-12) return false;
      }
    }
    return true;
  }

  // In seven trials of eight, the two drivers keep their buses: for the rest of their duties, or of their
  // pieces.
  bool trade_at_swap(std::int32_t i, std::int32_t j) {
    const int kind = random_.below(8);
    if (kind == 0) return true;
    Pieces& one = std::ranges::find(trial_, owner_[i], &Changed::first)->second.pieces;
    Pieces& other = std::ranges::find(trial_, owner_[j], &Changed::first)->second.pieces;
    const auto piece_end = [&](const Pieces& pieces, std::int32_t first) {
      return tasks_[std::ranges::find(pieces.at, first, &Piece::first)->last].end;
    };
    const Trade trade{0, 0, tasks_[i].start,
                      kind < 4 ? kFar : std::max(piece_end(one, i), piece_end(other, j)), false};
    Pieces new_one, new_other;
    if (!combine(one, other, trade, new_one) || !combine(other, one, trade, new_other)) return false;
    one = new_one;
    other = new_other;
    return true;
  }

  double trial_loss() {
    double loss = 0;
    for (auto& [number, duty] : trial_) {
      price(duty);
      loss += duty.cost - duties_[number].cost + penalty_ * (duty.excess - duties_[number].excess);
    }
    return loss;
  }

  void lay_out_again(Piece one, Piece other) {
    const auto moved = layout_.exchange(one, other);
    measure_layout();
    for (std::size_t number = 0; number < duties_.size(); ++number) {
      Duty duty = duties_[number];
      duty.pieces.count = 0;
      for (const Piece& piece : std::span(duties_[number].pieces.at).first(duties_[number].pieces.count)) {
        append(duty.pieces, {moved(piece.first), moved(piece.last)});
      }
      replace(int(number), duty);
    }
  }

  void measure_layout() {
    measurers_.clear();
    for (const Rules* type : types_) measurers_.emplace_back(*type, layout_);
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
    for (const DutyMeasurer& measurer : measurers_) {
      const auto [duration, excess] = measurer.measure(duty.pieces);
      const double cost = settings_.pay.cost(duration);
      if (cost + penalty_ * excess < least) {
        least = cost + penalty_ * excess;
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
    if (best_layout_.ids != layout_.ids) best_layout_ = layout_;
    best_cost_ = cost_;
  }

  using Changed = std::pair<int, Duty>;

  std::span<const Rules* const> types_;
  std::span<const Junction> junctions_;
  std::span<const Energy> energy_;
  const TradeSettings& settings_;
  Random random_;
  Layout layout_, best_layout_;
  const std::vector<Task>& tasks_ = layout_.tasks;
  const std::vector<char>& chained_ = layout_.chained;
  std::vector<Changed> trial_;
  std::vector<DutyMeasurer> measurers_;
  std::vector<Duty> duties_, best_;
  std::vector<int> owner_;
  double penalty_ = 0, cost_ = 0, best_cost_ = 0;
  std::int64_t excess_ = 0;
};

}  // namespace

Traded trade(std::span<const Rules* const> types, Layout layout, std::span<const Junction> junctions,
             std::span<const Energy> energy, const TaskLists& duties, const TradeSettings& settings,
             const Deadline& deadline) {
  if (layout.tasks.empty()) return {};
  return Annealer(types, std::move(layout), junctions, energy, settings).run(duties, deadline);
}

}  // namespace runcut::duties::basic
