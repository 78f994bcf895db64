// Dominance among the labels of one node: which new ones are worth keeping, and where they are worth
// extending.
//
// Label A dominates label B if all of these hold. Every completion of B then completes A, at no more cost.
// - A is no heavier, if load is weighed.
// - A's driver dominates B's (hours/driver_dominance.hpp), which includes being no later.
// - Every neighbour that A may not visit is barred to B too, or out of B's reach.
// - A is no dearer, even after paying each penalty that is pending for A and not for B. The rest of a route
//   charges A at most once more than B for each of those, and no more than B for any other.
//
// Partial dominance: if only neighbours or penalties that A remembers stand in the way, A still dominates at
// each next stop that forgets them. B is then kept, but extended only to the other stops.
#pragma once

#include <optional>

#include "context.hpp"
#include "dominator_index.hpp"

namespace runcut::truck {

// Under plain rules, a label that is earlier by a whole rest dominates whatever its driver's state. Once the
// search is that far past a label, it moves from `recent_` to the short list `rested_`, from which better
// ones evict it.
class Dominance {
 public:
  Dominance(const PricingContext& context, const Hours& hours, int node, const LabelStore& store)
      : prices_(context.prices),
        hours_(hours),
        store_(store),
        node_(node),
        by_memory_(context.effort.by_memory),
        rest_resets_all_(hours.plain || !context.effort.by_driver),
        weighs_load_(context.effort.weighs_load),
        rest_(hours.any() && context.effort.by_driver ? hours.rest : 0),
        packer_(context.graph.span, context.graph.network.capacity),
        rested_(store.tiers()),
        recent_(store.tiers()) {}

  // Whether a new label is dominated, whatever its driver's state.
  bool by_rested(const LabelKey& key, std::uint64_t& work) const {
    return rested_.any(tier_of(key), key.cost, work, [&](const Dominator& dominator) {
      return !(dominator.seen & ~key.seen) && pays_less(dominator, key) && is_ahead(dominator, key, nullptr);
    });
  }

  // Whether a recent label dominates a new one in full.
  bool by_recent(const LabelKey& key, const DriverState& driver, std::uint64_t& work) const {
    const std::uint64_t own = packed(key, driver);
    const std::uint64_t rested = packed_before_rest(key);
    return recent_.any(tier_of(key), key.cost, work, [&](const Dominator& dominator) {
      return (may_be_ahead(dominator, own, rested) & ((dominator.seen & ~key.seen) == 0)) &&
             pays_less(dominator, key) && is_ahead(dominator, key, &driver);
    });
  }

  // Takes in the label that is to be stored next, and returns the nodes that it must be extended to; or
  // nothing if it is dominated at all of them. `open` has the neighbours that it may go on to.
  std::optional<NodeMask> admit(const LabelKey& key, std::uint32_t open, const DriverState& driver,
                                std::uint64_t& work) {
    const std::uint64_t own = packed(key, driver);
    const std::uint64_t rested = packed_before_rest(key);
    NodeMask successors = kAllNodes;
    std::uint32_t barring = 0;  // A label that remembers one of these rules out no more successors.
    // Drops the successors at which this label dominates the new one. True if it does so in full.
    const auto narrow = [&](const Dominator& dominator) {
      work += 3;
      NodeMask remembering = prices_.remembering_neighbours(node_, dominator.seen & open, successors);
      if (remembering && !(successors & ~remembering)) return false;
      if (!pays_less(dominator, key))
        remembering |= prices_.remembering_penalties(node_, dominator.penalties & ~key.penalties,
                                                     successors & ~remembering);
      if ((remembering && !(successors & ~remembering)) || !is_ahead(dominator, key, &driver)) return false;
      successors &= remembering;
      if (remembering) barring = open & prices_.remembered_at_all(node_, successors);
      return !remembering;
    };
    const auto dominates = [&](const Dominator& dominator) {
      return (may_be_ahead(dominator, own, rested) & ((dominator.seen & barring) == 0)) && narrow(dominator);
    };
    const std::size_t tier = tier_of(key);
    if (recent_.any(tier, key.cost, work, dominates) || rested_.any(tier, key.cost, work, dominates))
      return {};
    recent_.add(tier,
                {key.cost, by_memory_ ? key.penalties : 0, own, by_memory_ ? key.seen : 0, store_.size()});
    return successors;
  }

  // Moves to `rested_` the labels that are a whole rest before `settled`, the earliest moment still to come.
  // Where totals and counters survive a rest, all labels stay in `recent_`.
  void move_on(Time settled, std::uint64_t& work) {
    if (!rest_resets_all_) return;
    if (oldest_ == store_.size() || store_.keys[oldest_].moment > settled - rest_) return;
    while (oldest_ < store_.size() && store_.keys[oldest_].moment <= settled - rest_) ++oldest_;
    recent_.hand_over([&](std::size_t tier, Dominator rested) {
      if (rested.label >= oldest_) return false;
      const auto beats = [&](const Dominator& one, const Dominator& other) {
        return !(one.seen & ~other.seen) && one.cost <= other.cost && is_no_heavier(one, key_of(other)) &&
               pays_less(one, key_of(other));
      };
      if (!rested_.any(tier, rested.cost, work,
                       [&](const Dominator& dominator) { return beats(dominator, rested); })) {
        rested_.drop(tier, [&](const Dominator& dominator) {
          ++work;
          return beats(rested, dominator);
        });
        rested_.add(tier, rested);
      }
      return true;
    });
  }

 private:
  std::size_t tier_of(const LabelKey& key) const { return store_.tier_of(key.load); }
  const LabelKey& key_of(const Dominator& dominator) const { return store_.keys[dominator.label]; }

  std::uint64_t packed(const LabelKey& key, const DriverState& driver) const {
    return packer_.of(key.moment, weighs_load_ ? key.load : 0, driver.driving, driver.shift);
  }
  std::uint64_t packed_before_rest(const LabelKey& key) const {
    return packer_.of(key.moment - rest_, weighs_load_ ? key.load : 0, kUnlimited, kUnlimited);
  }

  // A quick test that `is_ahead` implies: within the new label's resources, or else a whole rest before it.
  static bool may_be_ahead(const Dominator& dominator, std::uint64_t own, std::uint64_t rested) {
    return ResourcePacker::is_within(dominator.packed, own) |
           ResourcePacker::is_within(dominator.packed, rested);
  }
  bool is_no_heavier(const Dominator& dominator, const LabelKey& key) const {
    return !weighs_load_ || key_of(dominator).load <= key.load;
  }
  // Whether it is no dearer, even with the penalties that are pending for it alone.
  bool pays_less(const Dominator& dominator, const LabelKey& key) const {
    return prices_.with_penalties(dominator.cost, node_, dominator.penalties & ~key.penalties, key.cost) <=
           key.cost;
  }
  // In time, load and hours. With no driver: whatever its state.
  bool is_ahead(const Dominator& dominator, const LabelKey& key, const DriverState* driver) const {
    return is_no_heavier(dominator, key) &&
           ((rest_resets_all_ && key_of(dominator).moment <= key.moment - rest_) ||
            (driver && dominates(hours_, store_.labels[dominator.label].driver, *driver)));
  }

  const Prices& prices_;
  const Hours& hours_;
  const LabelStore& store_;
  const int node_;
  const bool by_memory_;
  const bool rest_resets_all_;  // Whether to be `rest_` earlier makes up for any driver's state.
  const bool weighs_load_;
  const Time rest_;  // 0 if drivers are not compared.
  const ResourcePacker packer_;
  DominatorIndex rested_, recent_;
  int oldest_ = 0;  // Of the recent labels.
};

}  // namespace runcut::truck
