// The labelling algorithm for ng-routes with windows, load and drivers' hours, in one direction.
//
// Time is cut into buckets, which are settled in order. To settle a bucket at a node, the labeller pulls in
// the labels of other nodes that could arrive by then, extends each over the arc with the leg scheduler, and
// files the results under the buckets in which they end. Those of the current bucket are then tested for
// dominance, cheapest first, and the survivors are stored. A stored label is never removed, so its index is
// its name.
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

// A guide may drop arrivals that lead to no route worth having. It is asked `is_hopeless` before the leg is
// scheduled, and `accepts` for each resulting state. This one drops none; `Completion` is the other kind.
struct Unguided {
  bool is_hopeless(int, double, Time, std::int64_t) const { return false; }
  bool must_see(const Arrival&) const { return false; }  // Even if it is dominated.
  bool accepts(const Arrival&, const DriverState&, Time) const { return true; }
};

// For limited discrepancy search: whether each arc is at the depot, or among the cheapest out of or into a
// node.
std::vector<std::uint8_t> good_arcs(const PricingContext& context);

template <bool Backward>
class alignas(64) Labeller {
 public:
  // `hours` are the network's own rules or the relaxed ones, and must be plain if `Backward`.
  Labeller(const PricingContext& context, const Hours& hours)
      : limit(&context.limit),
        context_(context),
        graph_(context.graph),
        hours_(hours),
        stores_(graph_.size(), context.empty_store()),
        in_arcs_(graph_.size()),
        waiting_(graph_.size() * graph_.buckets()) {
    const std::vector<std::uint8_t> good = good_arcs(context);
    for (int to = 1; to < graph_.size(); ++to)
      for (int from = 0; from < graph_.size(); ++from) {
        const int discrepancy = !good[Backward ? to * graph_.size() + from : from * graph_.size() + to];
        if (arc(from, to) < kClosed && discrepancy <= context.effort.discrepancies)
          in_arcs_[to].push_back({from, step(from, to) >> graph_.shift, discrepancy});
      }
    for (int node = 0; node < graph_.size(); ++node)
      dominance_.emplace_back(context, hours, node, stores_[node]);
    const DriverState first = Backward ? graph_.network.last_driver() : graph_.network.first_driver();
    const bool own_rules = &hours == &graph_.network.hours;
    stores_[0].add({0, 0, 0, 0, 0}, {own_rules ? first : DriverState{.time = first.time}, {}}, kAllNodes);
  }
  Labeller(Labeller&&) = default;  // A copy would compare its labels with those in the original's stores.

  const Hours& hours() const { return hours_; }
  const LabelStore& store(int node) const { return stores_[node]; }
  std::size_t size() const { return size_; }
  bool done() const { return bucket_ == graph_.buckets(); }
  Time settled() const { return bucket_ << graph_.shift; }  // Every label before this moment is stored.

  // Here and below, `from` and `to` are in the order of labelling.
  double arc(int from, int to) const {
    return Backward ? context_.prices.arc(to, from) : context_.prices.arc(from, to);
  }

  // Settles the next bucket at every node. Arcs shorter than a bucket can add labels to it, which takes more
  // passes.
  void advance(auto& guide) {
    for (bool again = true; again && !limit->spent();) {
      for (int node = 1; node < graph_.size(); ++node)
        if (earliest(node) >> graph_.shift <= bucket_ && settled() <= latest(node)) settle(node, guide);
      again = std::exchange(has_short_arc_, false) && std::exchange(grown_, false);
    }
    for (LabelStore& store : stores_) store.end_bucket();
    ++bucket_;
    for (int node = 1; node < graph_.size(); ++node)
      if (settled() <= latest(node)) dominance_[node].move_on(settled(), limit->work);
  }

  // Fills in `arrival`. False if the label cannot go there, or the guide rules it out from `moment` on.
  bool carry(int from, const LabelKey& key, int to, Time moment, auto& guide, Arrival& arrival) const {
    moment = std::max({moment, earliest(to), key.moment + step(from, to)});
    const double cost = key.cost + arc(from, to);
    if (moment > latest(to) || key.seen & context_.prices.bit(from, to) ||
        graph_.network.demand[to] > context_.capacity() - key.load ||
        guide.is_hopeless(to, cost, moment, key.load))
      return false;
    arrival = {from, to, cost, context_.prices.carry({key.penalties, key.seen}, from, to), key.load, moment};
    return true;
  }

  // Calls `then(state, moment)` for each state after the service at `to`.
  void drive(const DriverState& driver, int from, int to, auto&& then) const {
    const TruckNetwork& network = graph_.network;
    states_.clear();
    if constexpr (Backward)
      extend_back(hours_, {&driver, 1}, network.leg_back(from, to), states_);
    else
      extend(hours_, {&driver, 1}, network.leg(from, to), states_);
    limit->work += hours_.plain ? 20 : 100 * (1 + states_.size() * states_.size());
    const Time origin = Backward ? network.service[to] - network.closes[0] : network.opens[0];
    for (const DriverState& state : states_)
      if (to == 0 || state.time - origin <= latest(to)) then(state, state.time - origin);
  }

  // From the label back to the depot, which is left out.
  void trace(Origin at, Stops& stops) const {
    for (; at.node > 0; at = stores_[at.node].labels[at.label].parent) stops.push_back(at.node);
  }

  WorkLimit* limit;  // The context's, unless this labeller has a thread of its own.

 private:
  struct InArc {
    int from;
    int lag;          // The fewest buckets that the arc takes.
    int discrepancy;  // 1 unless it is a good arc.
    int next = 0;     // The first label at `from` that has not come this way.
  };

  struct Candidate {
    LabelKey key;
    Label label;
  };

  Time step(int from, int to) const { return Backward ? graph_.step(to, from) : graph_.step(from, to); }
  Time reach(int from, int to) const { return Backward ? graph_.reach(to, from) : graph_.reach(from, to); }
  Time earliest(int node) const {
    return Backward ? graph_.span - graph_.latest[node] : graph_.earliest[node];
  }
  Time latest(int node) const { return Backward ? graph_.span - graph_.earliest[node] : graph_.latest[node]; }

  void settle(int node, auto& guide) {
    pull_labels(node, guide);
    store_undominated(node);
  }

  // Labels are extended only when their bucket comes up, so few are made beyond the half-way point.
  void pull_labels(int node, auto& guide) {
    limit->work += in_arcs_[node].size();
    for (InArc& in_arc : in_arcs_[node]) {
      if (in_arc.lag > bucket_) continue;
      const LabelStore& source = stores_[in_arc.from];
      has_short_arc_ |= in_arc.lag == 0 && in_arc.from > 0;
      const int last = in_arc.lag ? source.size_after(bucket_ - in_arc.lag) : source.size();
      for (; in_arc.next < last; ++in_arc.next)
        if (source.successors[in_arc.next] & node_bit(node) && !limit->spent())
          extend_next(in_arc, node, guide);
    }
  }

  // Of the candidates in the current bucket. They go cheapest first, as only a cheaper label can dominate.
  void store_undominated(int node) {
    std::uint64_t& work = limit->work;
    std::vector<Candidate>& fresh = waiting_[node * graph_.buckets() + bucket_];
    if (fresh.empty()) return;
    order_.clear();
    for (const Candidate& candidate : fresh) order_.push_back(&candidate);
    std::ranges::sort(order_, [](const Candidate* a, const Candidate* b) {
      return std::tie(a->key.cost, a->key.moment, a) < std::tie(b->key.cost, b->key.moment, b);
    });
    LabelStore& store = stores_[node];
    const int before = store.size();
    const int most = context_.effort.per_bucket;
    std::array<int, (1 << kTierBits) / kTiersInBand> bands{};
    for (const Candidate* candidate : order_) {
      if (limit->spent()) break;
      LabelKey key = candidate->key;
      int& kept = bands[store.tier_of(key.load) / kTiersInBand];
      if (most && kept == most) continue;
      const std::uint32_t beyond = out_of_reach(node, key);
      key.seen &= ~beyond;
      if (const auto successors =
              dominance_[node].admit(key, ~(key.seen | beyond), candidate->label.driver, work)) {
        store.add(key, candidate->label, *successors);
        ++kept;
      }
    }
    grown_ |= store.size() > before;
    size_ += store.size() - before;
    limit->labels -= fresh.size() - (store.size() - before);
    work += 30 * fresh.size();
    fresh = std::vector<Candidate>();
  }

  // Extends the arc's next label to `node`, and makes a candidate of each resulting state that passes the
  // tests.
  void extend_next(const InArc& in_arc, int node, auto& guide) {
    const LabelStore& source = stores_[in_arc.from];
    const Label& parent = source.labels[in_arc.next];
    std::uint64_t& work = limit->work;
    work += 6;
    Arrival arrival;
    if (in_arc.discrepancy && parent.discrepancies >= context_.effort.discrepancies) return;
    if (!carry(in_arc.from, source.keys[in_arc.next], node, 0, guide, arrival)) return;

    Memory memory = arrival.memory;
    const double cost = arrival.cost + context_.prices.visit(node, memory);
    LabelKey key{cost, memory.penalties, arrival.load + graph_.network.demand[node], memory.seen,
                 arrival.moment};
    if (!guide.must_see(arrival) && dominance_[node].by_rested(key, work)) return;
    drive(parent.driver, in_arc.from, node, [&](const DriverState& driver, Time moment) {
      key.moment = moment;
      const int bucket = std::max(bucket_, moment >> graph_.shift);
      // One that is about to be settled is as well tested only then, unless one leg gives many states.
      const bool waits = bucket > bucket_ + 1 || !hours_.plain;
      if (!guide.accepts(arrival, driver, moment) || (waits && dominance_[node].by_recent(key, driver, work)))
        return;
      const Label label{driver, {in_arc.from, in_arc.next}, parent.discrepancies + in_arc.discrepancy};
      waiting_[node * graph_.buckets() + bucket].push_back({key, label});
      ++limit->labels;
    });
  }

  // The neighbours that the label has no time or room for.
  std::uint32_t out_of_reach(int node, const LabelKey& key) const {
    const std::int64_t room = context_.capacity() - key.load;
    std::uint32_t beyond = 0;
    std::uint32_t bit = 1;
    for (const int other : context_.prices.neighbours(node)) {
      if (key.moment + reach(node, other) > latest(other) || graph_.network.demand[other] > room)
        beyond |= bit;
      bit <<= 1;
    }
    return beyond;
  }

  const PricingContext& context_;
  const PricingGraph& graph_;
  const Hours& hours_;
  std::vector<LabelStore> stores_;
  std::vector<Dominance> dominance_;
  std::vector<std::vector<InArc>> in_arcs_;
  std::vector<std::vector<Candidate>> waiting_;  // By node and bucket.
  std::vector<const Candidate*> order_;
  mutable DriverStates states_;
  std::size_t size_ = 0;
  int bucket_ = 0;
  bool has_short_arc_ = false;  // This pass has met an arc that can end in the bucket in which it starts.
  bool grown_ = false;          // This pass has stored a label.
};

}  // namespace runcut::truck
