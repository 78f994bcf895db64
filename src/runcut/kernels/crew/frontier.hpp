// Labels, and which of those at a stint are worth keeping.
#pragma once

#include "crew/pricing.hpp"

namespace runcut::crew {

struct Label {
  double cost;      // Of the stints.
  double promise;   // No duty that goes on from here costs less.
  double standing;  // What dominance compares: the cost, with the pay that is sure to count.
  Tally tally;
  std::uint64_t clauses;  // Two bits for each: which of its stints the duty has.
  std::int32_t block, stint, parent, link;
};

class Frontier {
 public:
  Frontier(const Contract& contract, const Prices& prices, const Effort& effort)
      : contract_(contract),
        effort_(effort),
        rate_(std::max(0.0, prices.per_paid - std::max(0.0, prices.per_effective))),
        capped_(contract.deducts_longs() && contract.max_long_total < kFar),
        floor_(std::max(contract.min_duration, contract.guaranteed)) {
    if (capped_ && floor_) floor_ += contract.max_long_total;
  }

  // A shorter duty saves pay only above the least that is paid anyway, and long breaks only below their cap.
  void offer(Label label, Seconds now) {
    const Tally& t = label.tally;
    const Seconds sure =
        now + t.earliness + t.less_unpaid + (contract_.deducts_longs() && !capped_ ? t.less_long : 0);
    label.standing = label.cost + rate_ * std::max(floor_, sure);
    offered_.push_back(label);
  }

  // Appends the labels that are kept, and returns the work done.
  std::uint64_t keep(std::vector<Label>& labels) {
    std::uint64_t work = 10 * offered_.size();
    order_.clear();
    for (const Label& label : offered_)
      order_.push_back({kind_of(label), effort_.per_class ? label.promise : label.standing, &label});
    std::ranges::sort(order_, [](const Ranked& a, const Ranked& b) {
      return std::tie(a.kind, a.rank, a.label->tally.earliness, a.label->tally.stretch, a.label) <
             std::tie(b.kind, b.rank, b.label->tally.earliness, b.label->tally.stretch, b.label);
    });
    std::size_t first = labels.size();
    for (std::size_t k = 0; k < order_.size(); ++k) {
      if (k && order_[k].kind != order_[k - 1].kind) first = labels.size();
      if (effort_.per_class && labels.size() - first == static_cast<std::size_t>(effort_.per_class)) continue;
      const Label& label = *order_[k].label;
      const auto better = std::find_if(labels.begin() + first, labels.end(),
                                       [&](const Label& other) { return dominates(other, label); });
      work += better - labels.begin() - first;
      if (better == labels.end()) labels.push_back(label);
    }
    offered_.clear();
    return work;
  }

 private:
  struct Ranked {
    int kind;
    double rank;
    const Label* label;
  };

  // Promises are too hopeful where much is left open, so a beam ranks only like with like.
  int kind_of(const Label& label) const {
    const Tally& t = label.tally;
    if (!effort_.per_class) return t.situation();
    const bool owes =
        t.longs_owed || t.pieces_owed || t.lacks_long_trip || -t.less_long < contract_.min_long_total;
    return t.situation() | (owes && t.phase == kWorking) << 6 | std::min(t.changes, 2) << 7 |
           std::min(t.pieces, 3) << 9;
  }

  bool dominates(const Label& a, const Label& b) const {
    if (a.standing > b.standing + 1e-11 || a.clauses != b.clauses) return false;
    if (effort_.loose) return a.tally.earliness <= b.tally.earliness && a.tally.stretch <= b.tally.stretch;
    return a.tally.no_worse_than(b.tally, a.block != b.block && contract_.max_changes < kFar);
  }

  const Contract& contract_;
  const Effort& effort_;
  double rate_;
  bool capped_;
  Seconds floor_;
  std::vector<Label> offered_;
  std::vector<Ranked> order_;
};

}  // namespace runcut::crew
