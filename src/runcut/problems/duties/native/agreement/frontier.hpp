// Labels, and which of those at a stint are worth keeping.
#pragma once

#include "agreement/pricing.hpp"

namespace runcut::crew {

struct Label {
  double cost;  // Of the stints.
  Tally tally;
  std::uint64_t clauses;  // Two bits for each: which of its stints the duty has.
  std::int32_t block, stint, parent, link;
  double promise = 0;  // No duty that goes on from here costs less.
};

class Frontier {
 public:
  Frontier(const Contract& contract, const Steps& steps, const Prices& prices, const Effort& effort)
      : contract_(contract),
        steps_(steps),
        prices_(prices),
        effort_(effort),
        least_rate_(std::max(0.0, prices.per_paid - std::max(0.0, prices.per_effective))),
        most_rate_(prices.per_paid - std::min(0.0, prices.per_effective)),
        floor_(std::max(contract.min_duration, contract.guaranteed)),
        pads_(contract.min_duration > std::min(contract.guaranteed, contract.max_effective) ||
              contract.break_millionths) {}

  void offer(const Label& label, double promise, Seconds now) {
    const Tally& t = label.tally;
    const Seconds worked = now - t.start() - steps_.unpaid(t);
    const bool has_room = contract_.deducts_longs() && contract_.max_long_total < kFar && t.phase != kGoing &&
                          (t.longs < contract_.max_longs || t.owed == kLong);
    now_ = now;
    ranked_.push_back({standing(label.cost, worked), promise, kind_of(t), static_cast<int>(offered_.size()),
                       worked, steps_.deadline(t), t.stretch,
                       has_room ? contract_.max_long_total + t.less_long : 0});
    offered_.emplace_back(label).promise = promise;
  }

  // Appends the labels that are kept, and returns the work done.
  std::uint64_t keep(std::vector<Label>& labels) {
    std::uint64_t work = 10 * ranked_.size();
    double best = kNever;
    for (const Ranked& label : ranked_) best = std::min(best, label.promise);
    const double below = effort_.worth_keeping(best, prices_);
    std::erase_if(ranked_, [&](const Ranked& label) { return label.promise > below; });
    std::ranges::sort(ranked_, {}, [&](const Ranked& r) {
      return std::tuple(r.kind, effort_.per_class ? r.promise : r.standing, -r.deadline, r.stretch, r.label);
    });
    kept_.clear();
    for (const Ranked& label : ranked_) {
      if (!kept_.empty() && kept_[0].kind != label.kind) kept_.clear();
      if (effort_.per_class && std::ssize(kept_) == effort_.per_class) continue;
      // The dearest so far are the likeliest to be no worse in every other way.
      const auto better = std::find_if(kept_.rbegin(), kept_.rend(),
                                       [&](const Ranked& other) { return dominates(other, label); });
      work += better - kept_.rbegin();
      if (better == kept_.rend()) kept_.push_back(label), labels.push_back(offered_[label.label]);
    }
    offered_.clear(), ranked_.clear();
    return work;
  }

 private:
  struct Ranked {
    double standing, promise;
    int kind, label;
    Seconds worked, deadline, stretch;
    Seconds room;  // For more unpaid long breaks, if that is limited.
  };

  // Less time worked is sure to save pay only above the least that is paid anyway.
  double standing(double cost, Seconds worked) const { return cost + least_rate_ * std::max(floor_, worked); }

  // Promises are too hopeful where much is left open, so a beam ranks only like with like.
  int kind_of(const Tally& t) const {
    if (!effort_.per_class) return t.situation();
    const bool owes =
        t.longs_owed || t.pieces_owed || t.lacks_long_trip || -t.less_long < contract_.min_long_total;
    return t.situation() | (owes && t.phase == kWorking) << 6 | std::min(t.changes, 2) << 7 |
           std::min(t.pieces, 3) << 9;
  }

  // Whether `a` can go on in every way that `b` can, for no more. A limit beyond b's deadline does not bind.
  bool dominates(const Ranked& a, const Ranked& b) const {
    const bool tired = a.stretch > b.stretch && now_ + contract_.max_stretch() - a.stretch < b.deadline;
    if ((a.deadline < b.deadline) | tired | (a.standing > b.standing + kNoise)) return false;
    const Label &one = offered_[a.label], &other = offered_[b.label];
    if (one.clauses != other.clauses) return false;
    const Tally &s = one.tally, &t = other.tally;
    const int change = one.block != other.block && contract_.max_changes < kFar;
    if (s.changes + change > t.changes || s.portion_haste > std::max(t.portion_haste, -b.deadline) ||
        s.portion_ready > t.portion_ready || s.piece_haste > std::max(t.piece_haste, -b.deadline) ||
        s.piece_ready > t.piece_ready || s.pieces > t.pieces || s.pieces_owed > t.pieces_owed ||
        s.longs > t.longs || s.longs_owed > t.longs_owed || s.less_rest > t.less_rest ||
        s.less_long > std::max(t.less_long, -contract_.min_long_total) || s.walked > t.walked ||
        s.lacks_long_trip > t.lacks_long_trip || s.lacks_break > t.lacks_break || s.parted > t.parted)
      return false;

    const Seconds lost = std::max(0, b.room - a.room);  // Unpaid time that only `b` may yet get.
    const Seconds worked = a.worked + lost;
    if (pads_ && now_ - s.start() < contract_.min_duration && steps_.unpaid(s) - lost < steps_.unpaid(t))
      return false;
    if (worked <= b.worked) return standing(one.cost, worked) <= b.standing + kNoise;
    return !contract_.break_millionths && now_ + contract_.max_effective - worked >= b.deadline &&
           one.cost + most_rate_ * (worked - b.worked) <= other.cost + kNoise;
  }

  static constexpr double kNoise = 1e-11;

  const Contract& contract_;
  const Steps& steps_;
  const Prices& prices_;
  const Effort& effort_;
  double least_rate_, most_rate_;  // What a second worked adds to a duty's price.
  Seconds floor_, now_ = 0;
  bool pads_;  // Whether standby can make unpaid time matter by itself.
  std::vector<Label> offered_;
  std::vector<Ranked> ranked_, kept_;
};

}  // namespace runcut::crew
