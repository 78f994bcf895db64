// Which new labels at one node are worth keeping, and where they are worth taking.
#pragma once

#include <optional>

#include "rivals.hpp"
#include "round.hpp"

namespace runcut::truck {

// A label that is earlier by a whole rest dominates whatever its driver's state. Once the search has gone on
// for so long, it joins a short list from which better ones evict it. Only recent labels are all kept.
class Dominance {
 public:
  Dominance(const Round& round, const Hours& hours, int node, const Shelf& shelf)
      : prices_(round.prices),
        hours_(hours),
        shelf_(shelf),
        node_(node),
        by_memory_(round.effort.by_memory),
        rests_tell_(hours.plain || !round.effort.by_driver),
        weighs_load_(round.effort.weighs_load),
        rest_(hours.any() && round.effort.by_driver ? hours.rest : 0),
        gauge_(round.roads.span, round.roads.network.capacity),
        rested_(shelf.tiers()),
        recent_(shelf.tiers()) {}

  // Whether a new label is dominated, whatever its driver's state.
  bool by_rested(const Key& key, std::uint64_t& work) const {
    return rested_.any(tier_of(key), key.cost, work, [&](const Rival& rival) {
      return !(rival.seen & ~key.seen) && pays_less(rival, key) && is_ahead(rival, key, nullptr);
    });
  }

  bool by_recent(const Key& key, const Driver& driver, std::uint64_t& work) const {
    const std::uint64_t own = gauge(key, driver), rested = rested_gauge(key);
    return recent_.any(tier_of(key), key.cost, work, [&](const Rival& rival) {
      return (may_be_ahead(rival, own, rested) & ((rival.seen & ~key.seen) == 0)) && pays_less(rival, key) &&
             is_ahead(rival, key, &driver);
    });
  }

  // Takes in the label that is to go on the shelf next, unless it is dominated. `open` has the neighbours
  // that it may go on to. Most labels survive only through a neighbour or a toll that a rival remembers, and
  // need to go only where that is not forgotten. Those nodes are the result.
  std::optional<Heads> admit(const Key& key, std::uint32_t open, const Driver& driver, std::uint64_t& work) {
    const std::uint64_t own = gauge(key, driver), rested = rested_gauge(key);
    Heads heads = kAllHeads;
    std::uint32_t barring = 0;  // A rival that remembers one of these narrows the heads no further.
    const auto narrow = [&](const Rival& rival) {
      work += 3;
      Heads minding = prices_.minding_neighbours(node_, rival.seen & open, heads);
      if (minding && !(heads & ~minding)) return false;
      if (!pays_less(rival, key))
        minding |= prices_.minding_tolls(node_, rival.tolls & ~key.tolls, heads & ~minding);
      if ((minding && !(heads & ~minding)) || !is_ahead(rival, key, &driver)) return false;
      heads &= minding;
      if (minding) barring = open & prices_.minded_at_all(node_, heads);
      return !minding;
    };
    const auto dominates = [&](const Rival& rival) {
      return (may_be_ahead(rival, own, rested) & ((rival.seen & barring) == 0)) && narrow(rival);
    };
    const std::size_t tier = tier_of(key);
    if (recent_.any(tier, key.cost, work, dominates) || rested_.any(tier, key.cost, work, dominates))
      return {};
    recent_.add(tier, {key.cost, by_memory_ ? key.tolls : 0, own, by_memory_ ? key.seen : 0, shelf_.size()});
    return heads;
  }

  // No label before this moment is still to come. Totals and counters survive a rest, so those rules keep
  // all.
  void move_on(Time settled, std::uint64_t& work) {
    if (!rests_tell_) return;
    if (oldest_ == shelf_.size() || shelf_.keys[oldest_].moment > settled - rest_) return;
    while (oldest_ < shelf_.size() && shelf_.keys[oldest_].moment <= settled - rest_) ++oldest_;
    recent_.hand_over([&](std::size_t tier, Rival rested) {
      if (rested.label >= oldest_) return false;
      const auto beats = [&](const Rival& one, const Rival& other) {
        return !(one.seen & ~other.seen) && one.cost <= other.cost && is_no_heavier(one, key_of(other)) &&
               pays_less(one, key_of(other));
      };
      if (!rested_.any(tier, rested.cost, work, [&](const Rival& rival) { return beats(rival, rested); })) {
        rested_.drop(tier, [&](const Rival& rival) { return ++work, beats(rested, rival); });
        rested_.add(tier, rested);
      }
      return true;
    });
  }

 private:
  std::size_t tier_of(const Key& key) const { return shelf_.tier_of(key.load); }
  const Key& key_of(const Rival& rival) const { return shelf_.keys[rival.label]; }

  std::uint64_t gauge(const Key& key, const Driver& driver) const {
    return gauge_.of(key.moment, weighs_load_ ? key.load : 0, driver.driving, driver.shift);
  }
  std::uint64_t rested_gauge(const Key& key) const {
    return gauge_.of(key.moment - rest_, weighs_load_ ? key.load : 0, kUnlimited, kUnlimited);
  }

  static bool may_be_ahead(const Rival& rival, std::uint64_t own, std::uint64_t rested) {
    return Gauge::is_within(rival.gauge, own) | Gauge::is_within(rival.gauge, rested);
  }
  bool is_no_heavier(const Rival& rival, const Key& key) const {
    return !weighs_load_ || key_of(rival).load <= key.load;
  }
  bool pays_less(const Rival& rival, const Key& key) const {
    return prices_.with_tolls(rival.cost, node_, rival.tolls & ~key.tolls, key.cost) <= key.cost;
  }
  // In time, load and hours. With no driver: whatever its state.
  bool is_ahead(const Rival& rival, const Key& key, const Driver* driver) const {
    return is_no_heavier(rival, key) &&
           ((rests_tell_ && key_of(rival).moment <= key.moment - rest_) ||
            (driver && dominates(hours_, shelf_.labels[rival.label].driver, *driver)));
  }

  const Prices& prices_;
  const Hours& hours_;
  const Shelf& shelf_;
  const int node_;
  const bool by_memory_, rests_tell_, weighs_load_;
  const Time rest_;
  const Gauge gauge_;
  Rivals rested_, recent_;
  int oldest_ = 0;  // Of the recent labels.
};

}  // namespace runcut::truck
