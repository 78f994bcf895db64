#include "pricing.hpp"

#include "outlook.hpp"
#include "random.hpp"

namespace runcut::bdsp {
namespace {

// In minutes of cost: what a thinned search takes a shift's state to be worth, and a rest on a link.
constexpr double kPerUnpaid = 1.2, kPerLongRest = 30, kPerStintLeft = 0.2, kPerLinkRest = 0.6;
constexpr std::size_t kDutiesPerLeg = 2;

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

// A bit for each pairing, which a label holds between its first leg and its second.
class Pairs {
 public:
  Pairs(std::span<const Node> nodes, std::span<const Pairing> pairings) : at_(nodes.size()) {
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

  bool enter(int node, std::uint64_t& held) const {
    const Bits& here = at_[node];
    if ((held & here.over & together_) != here.needs || (held & here.bars)) return false;
    held = (held & ~here.over) | here.opens;
    return true;
  }
  bool may_end(std::uint64_t held) const { return !(held & together_); }

 private:
  struct Bits {
    std::uint64_t opens = 0, needs = 0, bars = 0, over = 0;
  };
  std::vector<Bits> at_;
  std::uint64_t together_ = 0;
};

// For the labelling template. A thinned search keeps, for each age, the labels of the best merit: their cost
// less what their state is worth. Ranking all ages together would favour the young, whose outlook is the
// loosest.
class Duties {
 public:
  struct State {
    Shift shift;
    std::uint64_t pairs;
    bool operator<(const State& other) const { return shift.origin < other.shift.origin; }
  };
  using Search = Labelling<Duties>;

  Duties(const Timetable& timetable, std::span<const Node> nodes, const Outlook& outlook,
         const Prices& prices, const Effort& effort, bool count_driving)
      : timetable_(timetable),
        nodes_(nodes),
        outlook_(outlook),
        prices_(prices),
        pairs_(nodes, prices.pairings),
        per_age_(effort.labels_per_age),
        links_(effort.links_per_leg),
        random_(effort.seed),
        count_driving_(count_driving),
        best_(nodes.size()),
        before_(nodes.size(), -1) {
    for (std::int32_t n = 0; n < size(); ++n) {
      if (nodes[n].next >= 0) before_[nodes[n].next] = n;
      if (!nodes[n].tied_on) leavers_.push_back(n);
    }
    std::ranges::sort(leavers_, {}, [&](std::int32_t n) { return std::pair(-nodes[n].end, n); });
  }

  std::int32_t size() const { return std::int32_t(nodes_.size()); }
  int rivals(const State&) const { return 0; }
  double opening_cost(const Node& node) const {
    return prices_.per_duty + prices_.cost_weight * (node.sign_on + node.driving()) - node.earning;
  }

  void extend_to(std::int32_t n, Search& search) {
    const Node& node = nodes_[n];
    bar_.fill(-kFarOff);
    for (int age = 0; age < kCells; ++age)
      bar_[age + 1] = ceiling_[age] = search.cutoff() - outlook_.after(n, age);
    bar_[0] = bar_[1];
    best_[n].fill(kFarOff);

    if (!node.tied_back) propose(n, opening_cost(node), {Shift(node), 0}, -1, search);
    if (before_[n] >= 0) follow(before_[n], n, search);  // The likeliest first, to raise the bar.
    if (!node.tied_back) {
      follow_some(0, 64, 0.5, n, search);
      follow_some(64, kSplit, 0.25, n, search);
      follow_some(kSplit, kMostSpan, 0.25, n, search);
    }
    for (auto& labels : kept_) {
      for (const auto& label : labels)
        search.offer(label.cost, label.promise - label.cost, label.state, label.parent);
      labels.clear();
    }
  }

  double finish(std::int32_t n, const State& state) const {
    const auto cost = state.shift.closing_cost(nodes_[n]);
    return cost && !nodes_[n].tied_on && pairs_.may_end(state.pairs) ? prices_.cost_weight * *cost : kNever;
  }

  void begin_frontier(std::int32_t) {
    if (per_age_ == 1) return;
    for (auto& by_age : frontier_) {
      for (auto& states : by_age) states.clear();
    }
  }

  bool admit(double, const State& state) {
    if (per_age_ == 1) return true;
    const Shift& shift = state.shift;
    auto& by_age = frontier_[shift.pauses];
    const int own = cell(shift.now, shift.origin);
    for (int age = own; age >= 0; --age) {
      for (const State& other : by_age[age]) {
        ++steps_;
        if (other.shift.outdoes(shift) && other.pairs == state.pairs && drives_less(other.shift, shift))
          return false;
      }
    }
    by_age[own].push_back(state);
    return true;
  }

  bool met_driving_limit() const { return met_driving_limit_; }
  std::uint64_t steps() const { return steps_; }

 private:
  // Or so little that the limit on work ends the other's duty first.
  bool drives_less(const Shift& one, const Shift& other) const {
    const int work_left = kMostWork - (other.now - other.origin - other.earned);
    return !count_driving_ || one.driving <= std::max<int>(other.driving, kMostDriving - work_left);
  }

  // The links with a gap in some range. A thinned search draws a share of its links from each.
  void follow_some(int least_gap, int too_long, double share, std::int32_t n, Search& search) {
    const auto first_with = [&](int gap) {
      return std::ranges::partition_point(leavers_,
                                          [&](int m) { return nodes_[n].start - nodes_[m].end < gap; }) -
             leavers_.begin();
    };
    const double first = first_with(least_gap), last = first_with(too_long);
    const double stride = per_age_ ? std::max(1.0, (last - first) / (share * links_)) : 1;
    for (double k = first + (stride > 1 ? stride * random_.uniform() : 0); k < last; k += stride) {
      if (const std::int32_t m = leavers_[std::size_t(k)]; m != before_[n]) follow(m, n, search);
    }
  }

  void follow(std::int32_t m, std::int32_t n, Search& search) {
    const Node &from = nodes_[m], &to = nodes_[n];
    const Link link = timetable_.link(from, to);
    if (!link.possible || !to.may_follow(from) || to.end - from.start > kMostSpan) return;
    const double step = prices_.cost_weight * (link.cost() + to.driving()) - to.earning;
    const double relief = per_age_ ? (link.rests() ? kPerLinkRest * std::min(link.free(), 60) : 0) : 0;
    const float least_step = step - prices_.cost_weight * relief;
    // Most links help no label, which one pass over the ages shows.
    const float* bar = bar_.data() + 1 + ageing(from, link, to);
    int hopeful = 0;
    for (int age = 0; age < kCells; ++age) hopeful |= -int(best_[m][age] + least_step < bar[age]);
    steps_ += 3;
    if (!hopeful) return;
    for (const auto& label : search.at(m)) {
      const Shift& shift = label.state.shift;
      ++steps_;
      if (label.promise + least_step >= bar[cell(shift.now, shift.origin)] ||
          to.end - shift.start > kMostSpan)
        continue;
      State state = label.state;
      state.shift.add(link, to);
      propose(n, label.cost + step, state, search.id(label), search);
    }
  }

  void propose(std::int32_t n, double cost, State state, std::int32_t parent, Search& search) {
    const Shift& shift = state.shift;
    const int age = cell(shift.now, shift.origin);
    steps_ += 8;
    if (!shift.alive() || cost >= ceiling_[age] || !pairs_.enter(n, state.pairs)) return;
    if (shift.driving > kMostDriving) {
      met_driving_limit_ = true;
      return;
    }
    const double merit = per_age_ ? cost - prices_.cost_weight * worth(shift) : cost;
    best_[n][age] = std::min<float>(best_[n][age], merit);
    if (!per_age_) return search.offer(cost, 0, state, parent);
    if (merit >= bar_[age + 1]) return;
    auto& labels = kept_[age];
    if (std::ssize(labels) == per_age_) labels.pop_back();
    labels.insert(std::ranges::upper_bound(labels, merit, {}, &Search::Label::promise),
                  {cost, merit, state, n, parent});
    if (std::ssize(labels) == per_age_) bar_[age + 1] = labels.back().promise;
  }

  static double worth(const Shift& shift) {
    return kWorkWeight * (shift.origin & 15) + kPerUnpaid * shift.earned + kPerLongRest * shift.long_rest +
           kPerStintLeft * (kMostStint - shift.stint);
  }

  const Timetable& timetable_;
  std::span<const Node> nodes_;
  const Outlook& outlook_;
  const Prices& prices_;
  Pairs pairs_;
  int per_age_, links_;
  Random random_;
  bool count_driving_, met_driving_limit_ = false;
  std::uint64_t steps_ = 0;
  std::vector<ByAge> best_;           // The best merit at each node.
  std::vector<std::int32_t> before_;  // The tour's node before.
  std::vector<std::int32_t>
      leavers_;  // The nodes after which a driver may leave the bus, the last to end first.

  // At the present node, by age: the cost and the merit that a label must be below. A link may age one by -1.
  std::array<double, kCells> ceiling_;
  std::array<float, 1 + kCells + kMostSpan / 16 + 2> bar_;
  std::array<std::vector<Search::Label>, kCells> kept_;
  std::array<std::array<std::vector<State>, kCells>, 4> frontier_;  // By pauses, and then by age.
};

void collect(const Duties::Search& search, const Timetable& timetable, std::span<const Node> nodes,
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
  const Outlook outlook(timetable, nodes, prices.cost_weight);
  const double cutoff = std::min(effort.cutoff, 1e30);
  const bool thinned = effort.labels_per_age > 0;
  Priced priced;
  // The limit on all driving seldom binds, and dominance is much stronger without it. So it is counted only
  // in a second search, if a label of the first has met it.
  for (const bool count_driving : {false, true}) {
    Duties duties(timetable, nodes, outlook, prices, effort, count_driving);
    Duties::Search search(duties,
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
      const double to_come = outlook.after(n, cell(node.end, node.start - node.sign_on));
      if (!node.tied_back) priced.least = std::min(priced.least, duties.opening_cost(node) + to_come);
    }
    break;
  }
  return priced;
}

}  // namespace runcut::bdsp
