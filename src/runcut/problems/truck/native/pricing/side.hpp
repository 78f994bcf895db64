// Labelling in one direction, a bucket of time after another.
#pragma once

#include <tuple>
#include <utility>

#include "dominance.hpp"

namespace runcut::truck {

// A label carried to a node, before the visit there counts. Its moment is the earliest that it could have.
struct Arrival {
  int from, to;
  double cost;
  Memory memory;
  std::int64_t load;
  Time moment;
};

// A guide may drop arrivals that lead to no route worth having.
struct Unguided {
  bool is_hopeless(int, double, Time, std::int64_t) const { return false; }
  bool must_see(const Arrival&) const { return false; }  // Even if it is dominated.
  bool accepts(const Arrival&, const Driver&, Time) const { return true; }
};

std::vector<std::uint8_t> good_arcs(const Round& round);

template <bool Backward>
class alignas(64) Side {
 public:
  Side(const Round& round, const Hours& hours)
      : allowance(&round.allowance),
        round_(round),
        roads_(round.roads),
        hours_(hours),
        shelves_(roads_.size(), round.empty_shelf()),
        inlets_(roads_.size()),
        waiting_(roads_.size() * roads_.buckets()) {
    const std::vector<std::uint8_t> good = good_arcs(round);
    for (int to = 1; to < roads_.size(); ++to)
      for (int from = 0; from < roads_.size(); ++from) {
        const int detour = !good[Backward ? to * roads_.size() + from : from * roads_.size() + to];
        if (arc(from, to) < kClosed && detour <= round.effort.detours)
          inlets_[to].push_back({from, step(from, to) >> roads_.shift, detour});
      }
    for (int node = 0; node < roads_.size(); ++node)
      dominance_.emplace_back(round, hours, node, shelves_[node]);
    const Driver first = Backward ? Driver{.time = -roads_.network.closes[0]} : roads_.network.first_driver();
    const bool own_rules = &hours == &roads_.network.hours;
    shelves_[0].add({0, 0, 0, 0, 0}, {own_rules ? first : Driver{.time = first.time}, {}}, kAllHeads);
  }
  Side(Side&&) = default;  // A copy would compare its labels with those on the other's shelves.

  const Hours& hours() const { return hours_; }
  const Shelf& shelf(int node) const { return shelves_[node]; }
  std::size_t size() const { return size_; }
  bool done() const { return bucket_ == roads_.buckets(); }
  Time settled() const { return bucket_ << roads_.shift; }  // Every label before this moment is on its shelf.

  // Here and below, `from` and `to` are in the order of labelling.
  double arc(int from, int to) const {
    return Backward ? round_.prices.arc(to, from) : round_.prices.arc(from, to);
  }

  void advance(auto& guide) {
    for (bool again = true; again && !allowance->spent();) {
      for (int node = 1; node < roads_.size(); ++node)
        if (earliest(node) >> roads_.shift <= bucket_ && settled() <= latest(node)) settle(node, guide);
      again = std::exchange(lagless_, false) && std::exchange(grown_, false);
    }
    for (Shelf& shelf : shelves_) shelf.end_bucket();
    ++bucket_;
    for (int node = 1; node < roads_.size(); ++node)
      if (settled() <= latest(node)) dominance_[node].move_on(settled(), allowance->work);
  }

  // False if the label cannot go there, or the guide sees no hope from `moment` on.
  bool carry(int from, const Key& key, int to, Time moment, auto& guide, Arrival& arrival) const {
    moment = std::max({moment, earliest(to), key.moment + step(from, to)});
    const double cost = key.cost + arc(from, to);
    if (moment > latest(to) || key.seen & round_.prices.bit(from, to) ||
        roads_.network.demand[to] > round_.capacity() - key.load ||
        guide.is_hopeless(to, cost, moment, key.load))
      return false;
    arrival = {from, to, cost, round_.prices.carry({key.tolls, key.seen}, from, to), key.load, moment};
    return true;
  }

  // The states after the service at `to`, each with its moment.
  void drive(const Driver& driver, int from, int to, auto&& then) const {
    const TruckNetwork& network = roads_.network;
    states_.clear();
    if constexpr (Backward)
      extend_back(hours_, {&driver, 1}, network.call_back(from, to), states_);
    else
      extend(hours_, {&driver, 1}, network.call(from, to), states_);
    allowance->work += hours_.plain ? 20 : 100 * (1 + states_.size() * states_.size());
    const Time origin = Backward ? network.service[to] - network.closes[0] : network.opens[0];
    for (const Driver& state : states_)
      if (to == 0 || state.time - origin <= latest(to)) then(state, state.time - origin);
  }

  // From the label back to the depot, which is left out.
  void trace(Origin at, Stops& stops) const {
    for (; at.node > 0; at = shelves_[at.node].labels[at.label].parent) stops.push_back(at.node);
  }

  Allowance* allowance;  // The round's, unless the side has a thread of its own.

 private:
  struct Inlet {
    int from, lag, detour;  // `lag` is the fewest buckets that the arc takes.
    int next = 0;           // The first label at `from` that has not come this way.
  };

  struct Candidate {
    Key key;
    Label label;
  };

  Time step(int from, int to) const { return Backward ? roads_.step(to, from) : roads_.step(from, to); }
  Time reach(int from, int to) const { return Backward ? roads_.reach(to, from) : roads_.reach(from, to); }
  Time earliest(int node) const {
    return Backward ? roads_.span - roads_.latest[node] : roads_.earliest[node];
  }
  Time latest(int node) const { return Backward ? roads_.span - roads_.earliest[node] : roads_.latest[node]; }

  // Labels are fetched only when their bucket comes up, so none is made beyond the half-way point.
  void settle(int node, auto& guide) {
    std::uint64_t& work = allowance->work;
    work += inlets_[node].size();
    for (Inlet& inlet : inlets_[node]) {
      if (inlet.lag > bucket_) continue;
      const Shelf& source = shelves_[inlet.from];
      lagless_ |= inlet.lag == 0 && inlet.from > 0;
      const int last = inlet.lag ? source.size_after(bucket_ - inlet.lag) : source.size();
      for (; inlet.next < last; ++inlet.next)
        if (source.heads[inlet.next] & head(node) && !allowance->spent()) fetch(inlet, node, guide);
    }

    std::vector<Candidate>& fresh = waiting_[node * roads_.buckets() + bucket_];
    if (fresh.empty()) return;
    order_.clear();
    for (const Candidate& candidate : fresh) order_.push_back(&candidate);
    std::ranges::sort(order_, [](const Candidate* a, const Candidate* b) {
      return std::tie(a->key.cost, a->key.moment, a) < std::tie(b->key.cost, b->key.moment, b);
    });
    Shelf& shelf = shelves_[node];
    const int before = shelf.size(), most = round_.effort.per_bucket;
    std::array<int, (1 << kTierBits) / kTiersInBand> bands{};
    for (const Candidate* candidate : order_) {
      if (allowance->spent()) break;
      Key key = candidate->key;
      int& kept = bands[shelf.tier_of(key.load) / kTiersInBand];
      if (most && kept == most) continue;
      const std::uint32_t beyond = out_of_reach(node, key);
      key.seen &= ~beyond;
      if (const auto heads = dominance_[node].admit(key, ~(key.seen | beyond), candidate->label.driver, work))
        shelf.add(key, candidate->label, *heads), ++kept;
    }
    grown_ |= shelf.size() > before;
    size_ += shelf.size() - before;
    allowance->labels -= fresh.size() - (shelf.size() - before);
    work += 30 * fresh.size();
    fresh = std::vector<Candidate>();
  }

  void fetch(const Inlet& inlet, int node, auto& guide) {
    const Shelf& source = shelves_[inlet.from];
    const Label& parent = source.labels[inlet.next];
    std::uint64_t& work = allowance->work;
    work += 6;
    Arrival arrival;
    if (inlet.detour && parent.detours >= round_.effort.detours) return;
    if (!carry(inlet.from, source.keys[inlet.next], node, 0, guide, arrival)) return;

    Memory memory = arrival.memory;
    const double cost = arrival.cost + round_.prices.visit(node, memory);
    Key key{cost, memory.tolls, arrival.load + roads_.network.demand[node], memory.seen, arrival.moment};
    if (!guide.must_see(arrival) && dominance_[node].by_rested(key, work)) return;
    drive(parent.driver, inlet.from, node, [&](const Driver& driver, Time moment) {
      key.moment = moment;
      const int bucket = std::max(bucket_, moment >> roads_.shift);
      // One that is about to be settled is as well tested only then, unless it has many brothers.
      const bool waits = bucket > bucket_ + 1 || !hours_.plain;
      if (!guide.accepts(arrival, driver, moment) || (waits && dominance_[node].by_recent(key, driver, work)))
        return;
      const Label label{driver, {inlet.from, inlet.next}, parent.detours + inlet.detour};
      waiting_[node * roads_.buckets() + bucket].push_back({key, label});
      ++allowance->labels;
    });
  }

  // The neighbours that the label has no time or room for.
  std::uint32_t out_of_reach(int node, const Key& key) const {
    const std::int64_t room = round_.capacity() - key.load;
    std::uint32_t beyond = 0, bit = 1;
    for (const int other : round_.prices.neighbours(node)) {
      if (key.moment + reach(node, other) > latest(other) || roads_.network.demand[other] > room)
        beyond |= bit;
      bit <<= 1;
    }
    return beyond;
  }

  const Round& round_;
  const Roads& roads_;
  const Hours& hours_;
  std::vector<Shelf> shelves_;
  std::vector<Dominance> dominance_;
  std::vector<std::vector<Inlet>> inlets_;
  std::vector<std::vector<Candidate>> waiting_;  // By node and bucket.
  std::vector<const Candidate*> order_;
  mutable Drivers states_;
  std::size_t size_ = 0;
  int bucket_ = 0;
  bool lagless_ = false, grown_ = false;
};

}  // namespace runcut::truck
