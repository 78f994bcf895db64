// School bus routes as a model for the labelling template (labelling.hpp), with the ng-route relaxation.
//
// It takes a round's prices and each stop's memory, and yields paths at a cost that is never above their true
// reduced cost. A path need not be a legal route; pricing.cpp tests that. `Nodes` is the size of a set of
// stops.
#pragma once

#include <bit>
#include <bitset>
#include <numeric>
#include <unordered_map>

#include "completion_bounds.hpp"
#include "pricing.hpp"

namespace runcut::school_pricing {

// A label knows only those earlier stops that its node's memory lists. It may come back to a stop that it has
// forgotten and earn from that stop's students again, so no route costs less than its label.
//
// Nodes are pairs of a level and a stop. Each stop raises the level by its captive students, and by at least
// 1, which orders the nodes and brings light labels first.
template <std::size_t Nodes>
class Labels {
 public:
  using Stops = std::bitset<Nodes>;

  struct State {
    Stops known;                 // The stops on the path that the label remembers.
    std::uint64_t half_due = 0;  // The penalties that one more of their stops makes due.
    double ride = 0;
    double earned = 0;      // From all seat cuts together.
    std::int32_t load = 0;  // Students who have no stop off this route.
    std::int32_t stops = 0;
    std::int32_t slot = 0;  // Where its earnings by cut are kept.

    bool operator<(const State& other) const { return slot < other.slot; }
  };

  Labels(const Prices& prices, const CompletionBounds& completion, std::vector<Stops> memories,
         const Effort& effort, const Deadline& deadline)
      : prices_(prices),
        network_(prices.network),
        completion_(completion),
        effort_(effort),
        deadline_(deadline),
        nodes_(network_.nodes),
        cuts_(prices.cuts),
        all_earnings_(std::reduce(prices.most.begin(), prices.most.end())),
        memories_(std::move(memories)),
        sites_(nodes_),
        group_stops_(network_.groups()) {
    for (const auto& [one, other, together] : prices.pairings) {
      for (Stops& memory : memories_) memory.set(one).set(other);
      if (together) {
        paired_.set(one).set(other);
      } else {
        sites_[one].barred_by.set(other);
        sites_[other].barred_by.set(one);
      }
    }
    for (int group = 0; group < network_.groups(); ++group) {
      for (int stop : network_.stops_of[group]) group_stops_[group].set(stop);
      for (int stop : network_.stops_of[group]) sites_[stop].overlaps |= group_stops_[group];
    }
    for (int stop = 1; stop < nodes_; ++stop) {
      sites_[stop].barred_by.set(stop);
      for (std::size_t penalty : prices.penalties_at[stop])
        if (penalty < kMostPenalties) sites_[stop].penalties |= std::uint64_t{1} << penalty;
      link(stop);
    }
    const Ints& captive = network_.captive;
    levels_ = 1 + std::min(network_.capacity, std::reduce(captive.begin(), captive.end())) +
              std::min<int>(network_.max_stops, std::count(captive.begin() + 1, captive.end(), 0));
  }

  std::int32_t size() const { return levels_ * nodes_; }
  int stop_of(std::int32_t node) const { return node % nodes_; }
  bool rivals(const State&) const { return false; }
  bool gave_up() const { return gave_up_; }
  std::uint64_t work() const { return work_; }

  void extend_to(std::int32_t node, Labelling<Labels>& search) {
    const int to = stop_of(node), level = node / nodes_ - std::max(1, network_.captive[to]);
    if (to == 0 || level < 0 || gave_up_) return;
    offered_.clear();
    offers_ = 0;
    if (level == 0) {
      const std::vector<double> nothing(cuts_);
      extend(0, State{}, nothing.data(), 0, to, -1, search);
      return;
    }
    for (int from : sites_[to].sources)
      for (const auto& label : search.at(level * nodes_ + from))
        extend(label.cost, label.state, earnings(from, label.state), from, to, search.id(label), search);
  }

  double finish(std::int32_t node, const State& state) const {
    const int stop = stop_of(node);
    if (state.ride + network_.ride[stop][0] > network_.max_ride) return kNever;
    for (const auto& [one, other, together] : prices_.pairings)
      if (together && state.known[one] != state.known[other]) return kNever;
    return prices_.arcs[stop][0];
  }

  // Labels of lower levels stay in a stop's frontier.
  void begin_frontier(std::int32_t node) { site_ = &sites_[stop_of(node)]; }

  bool admit(double cost, State& state) {
    // Reading the clock for every label would take longer than the test itself.
    if (work_ >= next_look_) {
      next_look_ = work_ + 1'000'000;
      gave_up_ = gave_up_ || work_ > effort_.max_work || deadline_.passed();
    }
    const double* mine = offered_.data() + state.slot * cuts_;
    if (gave_up_ || dominated(cost, state, mine)) return false;
    state.slot = site_->states.size();
    site_->states.push_back(state);
    site_->earnings.insert(site_->earnings.end(), mine, mine + cuts_);
    const Rank rank{cost, cost + state.earned, folded(state.known), state.slot};
    site_->ranks.insert(std::ranges::upper_bound(site_->ranks, cost, {}, &Rank::cost), rank);
    return true;
  }

 private:
  // What most dominance tests need to see of a label.
  struct Rank {
    double cost;
    double spent;         // The cost before earnings.
    std::uint64_t known;  // Folded into one word.
    std::int32_t slot;
  };

  // What a stop adds to a label that knows certain stops.
  struct Boarding {
    int load = 0;
    std::vector<double> worth;
  };

  // A stop, with the labels that have been admitted there at any level.
  struct Site {
    Ints sources;     // The stops that lead here.
    Stops barred_by;  // A label that knows one of these may not come here.
    Stops overlaps;   // The stops that share a group with this one.
    std::uint64_t penalties = 0;
    std::unordered_map<Stops, Boarding> boardings;
    std::vector<Rank> ranks;  // The cheapest first.
    std::vector<State> states;
    std::vector<double> earnings;
  };

  // The union of a set's words. A subset folds into a subset, which makes a quick first test of dominance.
  static std::uint64_t folded(const Stops& stops) {
    std::uint64_t word = 0;
    for (std::size_t at = 0; at < Nodes; at += 64) word |= ((stops >> at) & Stops(~0ULL)).to_ullong();
    return word;
  }

  const double* earnings(int stop, const State& state) const {
    return sites_[stop].earnings.data() + state.slot * cuts_;
  }

  // Makes `from` a source of the stops that the effort lets it lead to.
  void link(int from) {
    Ints heads;
    for (int to = 1; to < nodes_; ++to)
      if (to != from && prices_.arcs[from][to] < kNever) heads.push_back(to);
    if (effort_.neighbours && std::ssize(heads) > effort_.neighbours) {
      std::ranges::stable_sort(heads, {}, [&](int to) { return network_.distance[from][to]; });
      heads.resize(effort_.neighbours);
    }
    for (int to : heads) sites_[to].sources.push_back(from);
  }

  // Cached, as it depends only on those known stops that share a group with this one.
  const Boarding& boarding(int stop, const Stops& known) {
    Site& site = sites_[stop];
    const auto [entry, is_new] = site.boardings.try_emplace(known & site.overlaps);
    Boarding& boarding = entry->second;
    if (!is_new) return boarding;
    boarding.worth.resize(cuts_);
    const Stops elsewhere = ~Stops(known).set(stop);
    work_ += 30 + network_.groups_at[stop].size();
    for (int group : network_.groups_at[stop]) {
      if ((group_stops_[group] & elsewhere).none()) boarding.load += network_.students[group];
      if (!prices_.wanted[group] || (group_stops_[group] & known).any()) continue;
      for (std::size_t cut = 0; cut < cuts_; ++cut) boarding.worth[cut] += prices_.worth[group][cut];
      work_ += cuts_ / 8;
    }
    return boarding;
  }

  double penalties(std::uint64_t due) const {
    double sum = 0;
    for (; due; due &= due - 1) sum += prices_.penalties[std::countr_zero(due)].penalty;
    return sum;
  }

  // Offers the label's extension to `to`, unless that breaks a limit or cannot end below the cutoff. The
  // cheap tests come before the earnings are worked out.
  void extend(double cost, const State& state, const double* earned, int from, int to, std::int32_t parent,
              Labelling<Labels>& search) {
    ++work_;
    const Site& site = sites_[to];
    const int least_load = state.load + network_.captive[to];
    if (least_load > network_.capacity || (state.known & site.barred_by).any()) return;
    State next{(state.known & memories_[to]).set(to), state.half_due ^ site.penalties};
    // A resource with no limit stays at 0, and so out of the way of dominance.
    next.ride = network_.max_ride < kNever ? state.ride + network_.ride[from][to] : 0;
    next.stops = network_.max_stops < nodes_ - 1 ? state.stops + 1 : 0;
    if (next.ride > network_.max_ride || next.stops > network_.max_stops) return;
    cost += penalties(state.half_due & site.penalties);
    if (cost + completion_.least_arc(from, to) +
            completion_.least(to, least_load, all_earnings_ - state.earned) >=
        search.cutoff())
      return;

    const Boarding& boards = boarding(to, state.known);
    next.load = state.load + boards.load;
    if (next.load > network_.capacity) return;
    work_ += 8 + cuts_ / 4;
    offered_.resize((offers_ + 1) * cuts_);
    double* earns = offered_.data() + offers_ * cuts_;
    for (std::size_t cut = 0; cut < cuts_; ++cut)
      earns[cut] = std::min(earned[cut] + boards.worth[cut], prices_.most[cut]);
    next.earned = std::reduce(earns, earns + cuts_);
    cost += prices_.arcs[from][to] - (next.earned - state.earned);
    if (cost + completion_.least(to, next.load, all_earnings_ - next.earned) >= search.cutoff()) return;
    next.slot = offers_++;
    search.offer(cost, 0, next, parent);
  }

  // A rival must be cheaper by all that this label can still earn and it cannot, and by the penalties that it
  // may still pay and this one may not.
  bool dominated(double cost, const State& state, const double* mine) {
    const double limit = cost + kTie, spent = limit + state.earned;
    const std::uint64_t unknown = ~folded(state.known);
    std::uint64_t steps = 0;
    const auto beats = [&](const Rank& rank) {
      const State& rival = site_->states[rank.slot];
      steps += 8;
      if (rival.load > state.load || rival.ride > state.ride || rival.stops > state.stops ||
          (rival.known & ~state.known).any() || ((rival.known ^ state.known) & paired_).any())
        return false;
      const double* theirs = site_->earnings.data() + rank.slot * cuts_;
      double worst_case = rank.cost;
      for (std::size_t cut = 0; cut < cuts_ && worst_case <= limit; cut += 4, steps += 4)
        for (std::size_t at = cut; at < cut + 4; ++at)
          worst_case += std::max(theirs[at], mine[at]) - mine[at];
      return worst_case <= limit && worst_case + penalties(rival.half_due & ~state.half_due) <= limit;
    };
    bool beaten = false;
    for (const Rank& rank : site_->ranks) {
      ++steps;
      if (rank.cost > limit || (beaten = (!(rank.known & unknown) & (rank.spent <= spent)) && beats(rank)))
        break;
    }
    work_ += steps / 4;
    return beaten;
  }

  static constexpr double kTie = 1e-11;  // Rounding must not keep equal labels apart.

  const Prices& prices_;
  const Network& network_;
  const CompletionBounds& completion_;
  const Effort& effort_;
  const Deadline& deadline_;
  const int nodes_;
  const std::size_t cuts_;
  const double all_earnings_;
  std::vector<Stops> memories_;
  std::vector<Site> sites_;
  std::vector<Stops> group_stops_;
  Stops paired_;
  int levels_;

  Site* site_ = nullptr;
  std::vector<double> offered_;
  std::size_t offers_ = 0;
  std::uint64_t work_ = 0, next_look_ = 0;
  bool gave_up_ = false;
};

}  // namespace runcut::school_pricing
