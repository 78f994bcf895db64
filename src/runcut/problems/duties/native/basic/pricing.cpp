// The labels of the basic kernel, their extension and their dominance; see pricing.hpp.
//
// A label dominates another at its node if it is no dearer, started no earlier, has no longer a stretch and
// no more changes of bus, and is no more bound by the branches. Pay is linear, so it is charged in two parts:
// one for the duty's start when the label is made, and one for its end when it finishes.
#include "basic/pricing.hpp"

#include <tuple>

namespace runcut::duties::basic {
namespace {

// A label's bits say which tasks of each pairing it has done, and which tied tasks at this instant.
// Pairings and ties beyond the bits at hand go unenforced, which relaxes the search and keeps its bound
// valid.
using Bits = std::uint64_t;
constexpr int kPairingBits = 48, kTieBits = 16;
constexpr Bits kPairingMask = (Bits{1} << kPairingBits) - 1;

struct NodeBits {
  Bits both = 0, once = 0;       // The bits that doing this task flips, and that it may set only once.
  Bits overdue = 0, lapsed = 0;  // The bits of either kind whose tasks both lie in the past.
};

// A Pareto front of labels by start and stretch, none better than another in both: later starts come with
// longer stretches.
class Staircase {
 public:
  bool covers(Seconds start, Seconds stretch) const {
    const auto step = std::ranges::lower_bound(steps_, start, {}, &Step::first);
    return step != steps_.end() && step->second <= stretch;
  }

  void add(Seconds start, Seconds stretch) {
    const auto end = std::ranges::upper_bound(steps_, start, {}, &Step::first);
    const auto begin = std::ranges::lower_bound(steps_.begin(), end, stretch, {}, &Step::second);
    steps_.insert(steps_.erase(begin, end), {start, stretch});
  }

  void clear() { steps_.clear(); }

 private:
  using Step = std::pair<Seconds, Seconds>;
  std::vector<Step> steps_;
};

// The model that `Labelling` searches.
class DutyModel {
 public:
  struct State {
    Bits bits;
    Seconds start, stretch;
    std::int32_t changes;

    // Of equally cheap labels, those that may dominate come first.
    bool operator<(const State& o) const {
      return std::tie(changes, o.start, stretch, bits) < std::tie(o.changes, start, o.stretch, o.bits);
    }
  };

  DutyModel(Network& network, const CompletionBounds& bounds, const Prices& prices)
      : network_(network), rules_(network.rules), prices_(prices), bounds_(bounds) {
    assign_bits();
  }

  std::int32_t size() const { return std::ssize(network_.nodes); }

  void extend_to(std::int32_t head, Labelling<DutyModel>& search) {
    const Node& node = network_.nodes[head];
    const Task& task = node.work;
    const double earned = node.task == kWaiting ? 0 : prices_.tasks[node.task];
    if (earned == -kNever) return;
    const NodeBits& bits = bits_[head];
    const Seconds earliest_start = task.end - rules_.max_duration;

    const auto arrive = [&](double cost, State state, std::int32_t parent) {
      state.stretch = rules_.stretch_after(task, state.stretch);
      if (state.stretch > rules_.transfers.max_stretch() || state.bits & (bits.once | bits.overdue)) return;
      state.bits = ((state.bits ^ bits.both) | bits.once) & ~bits.lapsed;
      const CompletionBounds::View bounds = bounds_.after(head, state.stretch);
      cost -= earned;
      if (cost + bounds.bound(state.changes, state.start) >= search.cutoff()) return;
      search.offer(cost, search.ranks() ? bounds.estimate(state.changes, state.start) : 0, state, parent);
    };

    if (node.task != kWaiting && node.may_board) {
      for (const DepotTransfer& way : network_.from_depot[task.origin]) {
        const Seconds start = task.start - way.total;
        if (start < earliest_start) break;
        const double cost = prices_.pay.at_start(start) - prices_.first[node.task];
        arrive(cost, {0, start, way.stretch, 0}, -1);
      }
    }
    const auto arcs = network_.arcs_into(head);
    const double allowance = search.cutoff() + earned;
    const std::int32_t max_changes = rules_.max_changes;
    for (std::size_t k = 0; k < arcs.size(); ++k) {
      const Arc arc = arcs[k];
      const auto labels = search.at(arc.tail);
      if (labels.empty()) continue;
      const std::int32_t change = arc.change && max_changes >= 0;
      const CompletionBounds::View bounds = bounds_.along(head, k);
      steps_ += labels.size();
      for (const auto& label : labels) {
        // Most labels fail one of these quick tests.
        const std::int32_t changes = label.state.changes + change;
        if (change && changes > max_changes) break;
        const Seconds start = std::max(label.state.start, earliest_start);
        if ((label.state.start < earliest_start) | (label.cost + bounds.bound(changes, start) >= allowance))
          continue;

        const Seconds stretch = label.state.stretch;
        const bool tired = stretch + arc.travel > rules_.transfers.max_stretch();
        if (arc.drivers == (tired ? Drivers::kFresh : Drivers::kTired)) continue;
        const Node& last = network_.nodes[arc.tail];
        State state{label.state.bits, start, 0, changes};
        if (last.work.start != task.end) state.bits &= kPairingMask;
        if (last.task != kWaiting && node.task != kWaiting) {
          const Seconds gap = task.start - last.work.end;
          state.stretch =
              rules_.stretch_after_gap(last.work.destination, task.origin, arc.travel, gap, stretch);
        }
        arrive(label.cost, state, last.task == kWaiting ? label.parent : search.id(label));
      }
    }
  }

  std::uint64_t steps() const { return steps_; }

  // The completion bounds are nearly exact after the last change of bus, and too low before it.
  bool rivals(const State& state) const { return state.changes == rules_.max_changes; }

  Seconds end_of(std::int32_t node, const State& state) {
    const Task& task = network_.nodes[node].work;
    return task.end + rules_.way_home(task.destination, state.stretch).total;
  }

  double finish(std::int32_t node, const State& state) {
    if (network_.nodes[node].task == kWaiting || !network_.nodes[node].may_leave || state.bits & all_both_)
      return kNever;
    const Seconds end = end_of(node, state);
    if (end - state.start > rules_.max_duration) return kNever;
    return prices_.pay.at_end(end) - prices_.last[network_.nodes[node].task];
  }

  void begin_frontier(std::int32_t) { groups_used_ = 0; }

  bool admit(double, const State& state) {
    Group* own = nullptr;
    for (Group& group : std::span(groups_).first(groups_used_)) {
      const bool freer = (group.bits & ~state.bits) == 0 && ((group.bits ^ state.bits) & all_both_) == 0;
      if (!freer || group.changes > state.changes) continue;
      if (group.labels.covers(state.start, state.stretch)) return false;
      if (group.changes == state.changes && group.bits == state.bits) own = &group;
    }
    if (!own) {
      if (groups_used_ == groups_.size()) groups_.emplace_back();
      own = &groups_[groups_used_++];
      own->bits = state.bits;
      own->changes = state.changes;
      own->labels.clear();
    }
    own->labels.add(state.start, state.stretch);
    return true;
  }

 private:
  struct Group {
    Bits bits;
    std::int32_t changes;
    Staircase labels;
  };

  void assign_bits() {
    bits_.resize(size());
    for (std::int32_t node = 0; node < size(); ++node) {
      const std::int32_t tie = network_.nodes[node].tie;
      if (tie >= 0 && tie < kTieBits) bits_[node].once = Bits{1} << (kPairingBits + tie);
    }
    for (int bit = 0; bit < std::min<int>(kPairingBits, std::ssize(prices_.pairings)); ++bit) {
      const auto [one, other, together] = prices_.pairings[bit];
      const Bits mask = Bits{1} << bit;
      if (together) all_both_ |= mask;
      bool past = true;
      for (std::int32_t node = size() - 1; node >= 0; --node) {
        if (const std::int32_t task = network_.nodes[node].task; task == one || task == other) {
          (together ? bits_[node].both : bits_[node].once) |= mask;
          past = false;
        }
        if (past) (together ? bits_[node].overdue : bits_[node].lapsed) |= mask;
      }
    }
  }

  const Network& network_;
  Rules& rules_;
  const Prices& prices_;
  const CompletionBounds& bounds_;
  std::vector<NodeBits> bits_;
  Bits all_both_ = 0;
  std::uint64_t steps_ = 0;
  std::vector<Group> groups_;
  std::size_t groups_used_ = 0;
};

bool repeats_a_task(std::vector<std::int32_t> tasks) {
  std::ranges::sort(tasks);
  return std::ranges::adjacent_find(tasks) != tasks.end();
}

}  // namespace

PricedDuties Pricer::price(const Prices& prices, const LabelLimits& limits, int most_per_task,
                           const Deadline& deadline) {
  const std::uint64_t steps = bounds_.update(prices.tasks, prices.last, prices.pay);
  DutyModel model(network_, bounds_, prices);
  Labelling search(model, limits);
  search.run(deadline);

  PricedDuties found{{}, {}, -kNever, search.work() + steps + model.steps() / 4};
  if (search.exhaustive()) found.least = search.endings().empty() ? limits.cutoff : search.endings()[0].cost;
  Spread spread(task_count(), most_per_task);
  std::vector<std::int32_t> tasks;
  for (const auto& ending : search.endings()) {
    tasks.clear();
    bool tied = false;
    for (std::int32_t id = ending.label; id >= 0; id = search.label(id).parent) {
      const Node& node = network_.nodes[search.label(id).node];
      tasks.push_back(node.task);
      tied |= node.tie >= 0;
    }
    if ((tied && repeats_a_task(tasks)) || !spread.take(tasks)) continue;
    const auto& last = search.label(ending.label);
    found.tasks.emplace_back(tasks.rbegin(), tasks.rend());
    found.durations.push_back(model.end_of(last.node, last.state) - last.state.start);
  }
  return found;
}

}  // namespace runcut::duties::basic
