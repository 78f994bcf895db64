// Dominance among the drivers who are in their split break, whichever task they left for it.
//
// A split may last for hours, so without this every first half of a duty would be tried with every later
// task. The labels are brought to a common place: the one place that allows the split, or else the one where
// they left their bus. There, a label that came no later can lengthen its split until the other comes, at no
// cost. The two are then at one place and time, and the test of dominance.hpp applies. Times are in seconds.
#pragma once

#include <queue>

#include "agreement/dominance.hpp"

namespace runcut::duties::agreement {

class SplitPool {
 public:
  SplitPool(const Rules& rules, const Network& network, Frontier& frontier)
      : rules_(rules),
        network_(network),
        frontier_(frontier),
        only_place_(rules.marked_journeys[kSplit - kLong].only_place()),
        kept_(network.places) {}

  // Whether a longer split is always legal and free, and labels go straight from it to their next task. With
  // several places, two labels travel to theirs at different times, so there must be no night premium.
  bool applies() const {
    return rules_.max_split >= rules_.max_duration && rules_.shorts_paid && !rules_.break_millionths &&
           network_.legs.empty() && (only_place_ >= 0 || !rules_.premiums.night);
  }

  // Takes a label that has just left its bus, and owes its split.
  void add(int id, const Label& label) {
    const Node& last = network_.nodes[label.node];
    const Place place = only_place_ >= 0 ? only_place_ : last.destination;
    arriving_.push({last.end + rules_.transfers.time(last.destination, place), label.cost, id, place});
  }

  // Calls `set_free(id)` for each label whose split can be over by `now`, unless another dominates it.
  // Returns the work done.
  std::uint64_t release(Seconds now, const std::vector<Label>& labels, auto&& set_free) {
    work_ = 0;
    for (; !arriving_.empty() && arriving_.top().time + rules_.min_split <= now; arriving_.pop()) {
      const Arrival& arrival = arriving_.top();
      if (is_dominated(arrival, labels)) continue;
      const Label& label = labels[arrival.id];
      const Seconds travel = arrival.time - network_.nodes[label.node].end;
      // A label that needs a break on its way comes later than it says, and so dominates none.
      if (label.resources.stretch + travel <= rules_.max_stretch()) {
        kept_[arrival.place].push_back({arrival.time, label.resources.start(), label.cost, arrival.id});
      }
      set_free(arrival.id);
    }
    return work_;
  }

 private:
  struct Arrival {
    Seconds time;
    double cost;
    int id;
    Place place;

    auto operator<=>(const Arrival&) const = default;
  };

  struct Kept {
    Seconds arrival, start;
    double cost;
    int id;
  };

  // Only a label that began no earlier and has earned no less is tried, as others seldom dominate.
  bool is_dominated(const Arrival& arrival, const std::vector<Label>& labels) {
    const Label label = resting(labels[arrival.id], arrival.time, arrival.time);
    const Seconds start = label.resources.start();
    const auto& kept = kept_[arrival.place];
    auto other = kept.rbegin();
    for (; other != kept.rend() && other->arrival >= start; ++other) {
      if ((other->start < start) | (other->cost > label.cost)) continue;
      work_ += 4;
      if (frontier_.dominates(resting(labels[other->id], other->arrival, arrival.time), label, arrival.time))
        break;
    }
    work_ += 10 + (other - kept.rbegin()) / 8;
    return other != kept.rend() && other->arrival >= start;
  }

  // The label as it is `now`, with the split since its `arrival` unpaid.
  Label resting(Label label, Seconds arrival, Seconds now) const {
    Resources& r = label.resources;
    r.minus_unpaid -= now - arrival;
    r.unpaid_night += rules_.premiums.night.within(arrival, now);
    if (only_place_ >= 0) r.stretch = 0;
    r.walked = rules_.on_foot && only_place_ >= 0 && network_.nodes[label.node].destination != only_place_;
    return label;
  }

  const Rules& rules_;
  const Network& network_;
  Frontier& frontier_;
  const Place only_place_;  // That allows the split; negative if there are several.
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> arriving_;
  std::vector<std::vector<Kept>> kept_;  // By place, in order of arrival.
  std::uint64_t work_ = 0;
};

}  // namespace runcut::duties::agreement
