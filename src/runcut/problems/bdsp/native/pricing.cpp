#include "pricing.hpp"

#include "completion_bounds.hpp"
#include "random.hpp"

namespace runcut::bdsp {
namespace {

// What a thinned search takes a label's state to be worth, in minutes of cost. The values were chosen by
// trial, for the least reduced cost that exhaustive pricing finds afterwards. They bear on no bound.
constexpr double kPerUnpaid = 0.8;        // A minute of rest that may be unpaid.
constexpr double kPerSurelyUnpaid = 0.5;  // In addition, for one that surely is.
constexpr double kPerLongRest = 15;
constexpr double kPerCentredRest = 15;   // A long rest late enough to be in the duty's centre.
constexpr double kPerDrivingLeft = 0.1;  // A minute of driving before a break is due.
// About the most by which a minute of rest on a link raises that worth, with all of the above. If it is too
// low, links with rests are passed over, and with them the duties that have the most unpaid rest.
constexpr double kPerLinkRest = 2.5;
// The duties that a thinned search keeps of those that end with one leg.
constexpr std::size_t kDutiesPerLeg = 2;

// The legs whose rows are open, in order of start.
std::vector<Node> open_nodes(const Timetable& timetable, const Prices& prices) {
  std::vector<Node> nodes;
  const auto reliefs = prices.reliefs;
  for (std::int32_t row = 0; row < std::ssize(reliefs); ++row) {
    const bool tied_on = row + 1 < std::ssize(reliefs) && reliefs[row + 1] < 0;
    if (prices.earnings[row] > -kNever)
      nodes.push_back(
          {timetable.legs[row], row, prices.earnings[row], reliefs[row] < 0, tied_on, reliefs[row] > 0});
  }
  std::ranges::sort(nodes, {}, [](const Node& node) { return std::pair(node.start, node.row); });
  std::vector<std::int32_t> node_of(reliefs.size(), -1);
  for (std::int32_t n = 0; n < std::ssize(nodes); ++n) node_of[nodes[n].row] = n;
  std::erase(node_of, -1);
  for (std::size_t k = 1; k < node_of.size(); ++k) {
    if (nodes[node_of[k - 1]].tour == nodes[node_of[k]].tour) nodes[node_of[k - 1]].next = node_of[k];
  }
  return nodes;
}

// The Ryan-Foster branches. Each has a bit, which a label holds from the pair's first leg until it has
// passed the second.
class PairingBits {
 public:
  PairingBits(std::span<const Node> nodes, std::span<const Pairing> pairings) : at_(nodes.size()) {
    std::uint64_t bit = 1;
    for (const auto& [one, other, together] : pairings) {
      const auto find = [&](int row) {
        return std::size_t(std::ranges::find(nodes, row, &Node::row) - nodes.begin());
      };
      const std::size_t first = std::min(find(one), find(other)), second = std::max(find(one), find(other));
      if (second == nodes.size()) continue;
      at_[first].opens |= bit;
      (together ? at_[second].needs : at_[second].bars) |= bit;
      for (std::size_t n = second; n < nodes.size(); ++n) at_[n].over |= bit;
      if (together) together_ |= bit;
      bit <<= 1;
    }
  }

  // Whether a label with the bits `held` may take the node; if so, they are brought up to date.
  bool enter(int node, std::uint64_t& held) const {
    const Bits& here = at_[node];
    if ((held & here.over & together_) != here.needs || (held & here.bars)) return false;
    held = (held & ~here.over) | here.opens;
    return true;
  }
  bool may_end(std::uint64_t held) const { return !(held & together_); }

 private:
  struct Bits {
    std::uint64_t opens = 0;            // Pairs of which this node is the first leg.
    std::uint64_t needs = 0, bars = 0;  // Those of which it is the second: together, and apart.
    std::uint64_t over = 0;             // Those whose second leg is this node or an earlier one.
  };
  std::vector<Bits> at_;
  std::uint64_t together_ = 0;
};

// The model for `Labelling`. A thinned search keeps, for each age, the labels of the best merit: their cost
// less what their state is worth. Ranking all ages together would favour the young, whose completion
// bounds are the loosest.
class DutyModel {
 public:
  struct State {
    PartialDuty duty;
    std::uint64_t pairs;
    bool operator<(const State& other) const { return duty.origin < other.duty.origin; }
  };
  using Search = Labelling<DutyModel>;

  DutyModel(const Timetable& timetable, std::span<const Node> nodes, const CompletionBounds& bounds,
            const Prices& prices, const Effort& effort, bool count_driving)
      : timetable_(timetable),
        nodes_(nodes),
        bounds_(bounds),
        prices_(prices),
        pairs_(nodes, prices.pairings),
        per_age_(effort.labels_per_age),
        links_(effort.links_per_leg),
        random_(effort.seed),
        count_driving_(count_driving),
        best_merit_(nodes.size()),
        before_(nodes.size(), -1) {
    for (std::int32_t n = 0; n < size(); ++n) {
      if (nodes[n].next >= 0) before_[nodes[n].next] = n;
      if (!nodes[n].tied_on) may_leave_.push_back(n);
    }
    std::ranges::sort(may_leave_, {}, [&](std::int32_t n) { return std::pair(-nodes[n].end, n); });
  }

  std::int32_t size() const { return std::int32_t(nodes_.size()); }
  int rivals(const State&) const { return 0; }
  double opening_cost(const Node& node) const {
    return prices_.per_duty + prices_.cost_weight * (node.sign_on + node.driving()) - node.earning;
  }

  void extend_to(std::int32_t n, Search& search) {
    const Node& node = nodes_[n];
    merit_limit_.fill(-kUnreachable);
    for (int age = 0; age < kCells; ++age)
      merit_limit_[age + 1] = cost_limit_[age] = search.cutoff() - bounds_.after(n, age);
    merit_limit_[0] = merit_limit_[1];
    best_merit_[n].fill(kUnreachable);

    if (!node.tied_back) propose(n, opening_cost(node), {PartialDuty(node), 0}, -1, search);
    if (before_[n] >= 0)
      follow(before_[n], n, search);  // The likeliest link comes first, to tighten the limits.
    if (!node.tied_back) {
      // Short gaps, rests and splits. The shares of the sample were chosen by trial.
      follow_links(0, 64, 0.5, n, search);
      follow_links(64, kSplit, 0.25, n, search);
      follow_links(kSplit, kMostSpan, 0.25, n, search);
    }
    for (auto& labels : kept_) {
      for (const auto& label : labels)
        search.offer(label.cost, label.promise - label.cost, label.state, label.parent);
      labels.clear();
    }
  }

  double finish(std::int32_t n, const State& state) const {
    const auto cost = state.duty.closing_cost(nodes_[n]);
    return cost && !nodes_[n].tied_on && pairs_.may_end(state.pairs) ? prices_.cost_weight * *cost : kNever;
  }

  void begin_frontier(std::int32_t) {
    if (per_age_ == 1) return;
    for (auto& by_age : frontier_) {
      for (auto& states : by_age) states.clear();
    }
  }

  // The dominance test. A label is compared with the cheaper ones of its `pauses` that are no older.
  bool admit(double, const State& state) {
    if (per_age_ == 1) return true;
    const PartialDuty& duty = state.duty;
    auto& by_age = frontier_[duty.pauses];
    const int own = age_cell(duty.now, duty.origin);
    for (int age = own; age >= 0; --age) {
      for (const State& other : by_age[age]) {
        ++steps_;
        if (other.duty.dominates(duty) && other.pairs == state.pairs && drives_less(other.duty, duty))
          return false;
      }
    }
    by_age[own].push_back(state);
    return true;
  }

  bool met_driving_limit() const { return met_driving_limit_; }
  std::uint64_t steps() const { return steps_; }

 private:
  // Whether one has driven no more than the other, or so little that the limit on work ends the other's
  // duty before the limit on driving can bind.
  bool drives_less(const PartialDuty& one, const PartialDuty& other) const {
    const int work_left = kMostWork - (other.now - other.origin - other.unpaid_at_most);
    return !count_driving_ || one.driving <= std::max<int>(other.driving, kMostDriving - work_left);
  }

  // Follows the links to node n whose gap lies in a range. A thinned search draws `share` of its links there.
  void follow_links(int least_gap, int too_long, double share, std::int32_t n, Search& search) {
    const auto first_with = [&](int gap) {
      return std::ranges::partition_point(may_leave_,
                                          [&](int m) { return nodes_[n].start - nodes_[m].end < gap; }) -
             may_leave_.begin();
    };
    const double first = first_with(least_gap), last = first_with(too_long);
    const double stride = per_age_ ? std::max(1.0, (last - first) / (share * links_)) : 1;
    for (double k = first + (stride > 1 ? stride * random_.uniform() : 0); k < last; k += stride) {
      if (const std::int32_t m = may_leave_[std::size_t(k)]; m != before_[n]) follow(m, n, search);
    }
  }

  // Extends the labels of node m to node n.
  void follow(std::int32_t m, std::int32_t n, Search& search) {
    const Node &from = nodes_[m], &to = nodes_[n];
    const Link link = timetable_.link(from, to);
    if (!link.possible || !to.may_follow(from) || to.end - from.start > kMostSpan) return;
    const double step = prices_.cost_weight * (link.cost() + to.driving()) - to.earning;
    const double rest_value = per_age_ ? (link.rests() ? kPerLinkRest * std::min(link.free(), 60) : 0) : 0;
    const float least_step = step - prices_.cost_weight * rest_value;
    // Most links help no label, which one pass over the ages shows.
    const float* bar = merit_limit_.data() + 1 + least_ageing(from, link, to);
    int may_help = 0;
    for (int age = 0; age < kCells; ++age) may_help |= -int(best_merit_[m][age] + least_step < bar[age]);
    steps_ += 3;
    if (!may_help) return;
    for (const auto& label : search.at(m)) {
      const PartialDuty& duty = label.state.duty;
      ++steps_;
      if (label.promise + least_step >= bar[age_cell(duty.now, duty.origin)] ||
          to.end - duty.start > kMostSpan)
        continue;
      State state = label.state;
      state.duty.add(link, to);
      propose(n, label.cost + step, state, search.id(label), search);
    }
  }

  // Offers a label at node n, unless a rule, its completion bound or the thinning rules it out.
  void propose(std::int32_t n, double cost, State state, std::int32_t parent, Search& search) {
    const PartialDuty& duty = state.duty;
    const int age = age_cell(duty.now, duty.origin);
    steps_ += 8;
    if (!duty.may_go_on() || cost >= cost_limit_[age] || !pairs_.enter(n, state.pairs)) return;
    if (duty.driving > kMostDriving) {
      met_driving_limit_ = true;
      return;
    }
    const double merit = per_age_ ? cost - prices_.cost_weight * state_value(duty) : cost;
    best_merit_[n][age] = std::min<float>(best_merit_[n][age], merit);
    if (!per_age_) return search.offer(cost, 0, state, parent);
    if (merit >= merit_limit_[age + 1]) return;
    auto& labels = kept_[age];
    if (std::ssize(labels) == per_age_) labels.pop_back();
    labels.insert(std::ranges::upper_bound(labels, merit, {}, &Search::Label::promise),
                  {cost, merit, state, n, parent});
    if (std::ssize(labels) == per_age_) merit_limit_[age + 1] = labels.back().promise;
  }

  static double state_value(const PartialDuty& duty) {
    const double youth = kWorkWeight * (duty.origin & 15);  // Within its cell of ages.
    const double unpaid = kPerUnpaid * duty.unpaid_at_most + kPerSurelyUnpaid * duty.unpaid_for_sure;
    const bool is_centred = duty.centred_from != PartialDuty::kNoCentre;
    const double rests = kPerLongRest * duty.long_rest + kPerCentredRest * is_centred;
    return youth + unpaid + rests + kPerDrivingLeft * (kMostUnbrokenDriving - duty.unbroken_driving);
  }

  const Timetable& timetable_;
  std::span<const Node> nodes_;
  const CompletionBounds& bounds_;
  const Prices& prices_;
  PairingBits pairs_;
  int per_age_, links_;
  Random random_;
  bool count_driving_, met_driving_limit_ = false;
  std::uint64_t steps_ = 0;
  std::vector<ByAge> best_merit_;     // By node and age.
  std::vector<std::int32_t> before_;  // The tour's node before.
  // The nodes after which a driver may leave the bus, the last to end first.
  std::vector<std::int32_t> may_leave_;

  // At the present node, by age: the cost and the merit that a label must be below. A link may age one by -1.
  std::array<double, kCells> cost_limit_;
  std::array<float, 1 + kCells + kMostSpan / 16 + 2> merit_limit_;
  std::array<std::vector<Search::Label>, kCells> kept_;
  std::array<std::array<std::vector<State>, kCells>, 4> frontier_;  // By pauses, and then by age.
};

// Traces the search's complete paths back into duties, the cheapest first.
void collect(const DutyModel::Search& search, const Timetable& timetable, std::span<const Node> nodes,
             int most_per_leg, Priced& priced) {
  Spread spread(timetable.legs.size(), most_per_leg);
  std::vector<std::int32_t> rows;
  for (const auto& ending : search.endings()) {
    rows.clear();
    for (auto id = ending.label; id >= 0; id = search.label(id).parent)
      rows.push_back(nodes[search.label(id).node].row);
    std::ranges::reverse(rows);
    if (!spread.take(rows)) continue;
    priced.duties.push_back(rows);
    priced.costs.push_back(timetable.cost(rows).value());
  }
}

}  // namespace

Priced price(const Timetable& timetable, const Prices& prices, const Effort& effort,
             const Deadline& deadline) {
  const std::vector<Node> nodes = open_nodes(timetable, prices);
  const CompletionBounds bounds(timetable, nodes, prices.cost_weight);
  const double cutoff = std::min(effort.cutoff, 1e30);
  const bool thinned = effort.labels_per_age > 0;
  Priced priced;
  // The limit on all driving seldom binds, and dominance is much stronger without it. So it is counted only
  // in a second search, if a label of the first has met it.
  for (const bool count_driving : {false, true}) {
    DutyModel duties(timetable, nodes, bounds, prices, effort, count_driving);
    DutyModel::Search search(duties,
                             {cutoff, 0, effort.max_labels, thinned ? kDutiesPerLeg : 4 * kDutiesPerLeg});
    search.run(deadline);
    priced.work += 300 * nodes.size() + duties.steps() + 4 * search.work();
    const bool whole = !thinned && search.exhaustive();
    if (whole && !count_driving && duties.met_driving_limit()) continue;

    collect(search, timetable, nodes, effort.most_per_leg, priced);
    priced.least = cutoff;
    if (whole && !search.endings().empty()) priced.least = search.endings().front().cost;
    for (int n = 0; !whole && n < std::ssize(nodes); ++n) {
      const Node& node = nodes[n];
      const double to_come = bounds.after(n, age_cell(node.end, node.start - node.sign_on));
      if (!node.tied_back) priced.least = std::min(priced.least, duties.opening_cost(node) + to_come);
    }
    break;
  }
  return priced;
}

}  // namespace runcut::bdsp
