// Simulated annealing on a set of blocks. It takes chains of trips (chains.hpp), which may lack energy, and
// returns the best legal blocks that it meets.
//
// A move makes two buses exchange the rest of their days or a segment, gives a block to another fleet, or
// splits a segment off. Trips that are left out form chains with no bus, so the same moves serve them. The
// quotas always hold. Missing energy has a penalty, the fine, which adapts so that the share of fined blocks
// falls to none by kLegalFrom of the run. Temperatures and fines are in the unit of cost.
//
// The constants and the chances of the moves are rules of thumb. They bear on the quality of the result, and
// never on whether it is legal.
#pragma once

#include <cmath>
#include <optional>

#include "chains.hpp"
#include "random.hpp"

namespace runcut::blocks {

// The temperature falls geometrically, by moves made or by time used, whichever is further on.
struct Cooling {
  std::int64_t moves;
  double first, last;  // Temperatures.
  double fine;         // To start with; it then adapts so that ever fewer blocks pay it.
};

class Annealing {
 public:
  // Rows that are in none of the chains start out with no bus.
  Annealing(ChainSet& state, std::uint64_t seed) : state_(state), chains_(state.chains), random_(seed) {
    std::vector<char> placed(state.net.rows);
    for (const Chain& chain : chains_)
      for (auto row : chain.rows) placed[row] = true;
    for (std::int32_t row = 0; row < state.net.rows; ++row) {
      if (!placed[row]) state.set(std::ssize(chains_), kNoBus, {row});
      followers_.push_back(followers(row));
    }
    find_spare();
  }

  // The best legal blocks on the way: those that serve most trips, and of these the cheapest.
  std::optional<std::vector<Block>> run(const Cooling& cooling, const Deadline& deadline) {
    const std::int64_t rows = state_.net.rows;
    const std::int64_t stage = std::max(2 * rows, cooling.moves / kStages);
    const bool electric = std::ranges::count(state_.net.electric, 1) > 0;
    review();
    state_.fine = cooling.fine;
    for (std::int64_t done = 0; rows && done < cooling.moves && !deadline.passed(); done += stage) {
      const double progress = std::max(double(done) / cooling.moves, deadline.share_used());
      temperature_ = cooling.first > 0 ? cooling.first * std::pow(cooling.last / cooling.first, progress) : 0;
      if (electric) {
        const double tolerated = kFinedShare * (1 - progress / kLegalFrom) * buses_;
        state_.fine *= fined_ > std::max(tolerated, 0.0) ? 1.25 : 0.9;
        state_.fine = std::clamp(state_.fine, 1e-2 * cooling.fine, 1e4 * cooling.fine);
        for (Chain& chain : chains_) state_.refresh(chain);
        review();
      }
      for (std::int64_t k = 1; k <= stage && (k % 4096 || !deadline.passed()); ++k) move();
      state_.work += stage;
    }
    return best_;
  }

 private:
  static constexpr int kStages = 200;         // The most times that the temperature and the fine change.
  static constexpr int kFollowers = 16;       // Cheap links from each trip, at which most moves cut.
  static constexpr double kFinedShare = 0.3;  // Of the buses, which may lack energy at the start.
  static constexpr double kLegalFrom = 0.8;   // The share of the run from which none should.

  // The rows that the cheapest direct links from this one lead to, in some fleet that has any.
  std::vector<std::int32_t> followers(std::int32_t row) const {
    const Network& net = state_.net;
    std::vector<std::pair<double, std::int32_t>> near;
    for (int k = 0; k < net.fleets() && near.empty(); ++k)
      if (const auto node = state_.connections.node((row + k) % net.fleets(), row); node >= 0)
        for (auto a = net.out[node]; a < net.out[node + 1]; ++a)
          if (const auto next = net.row[net.head[a]];
              next >= 0 && (near.empty() || near.back().second != next))
            near.emplace_back(net.cost[a], next);
    const auto count = std::min<std::size_t>(near.size(), kFollowers);
    std::partial_sort(near.begin(), near.begin() + count, near.end());
    std::vector<std::int32_t> rows(count);
    for (std::size_t k = 0; k < count; ++k) rows[k] = near[k].second;
    return rows;
  }

  bool linked(int fleet, std::int32_t before, std::int32_t after) const {
    const Connections& connections = state_.connections;
    return fleet == kNoBus
               ? before < after
               : connections.linked(connections.node(fleet, before), connections.node(fleet, after));
  }

  // The first of a chain's trips, from a position on, that a bus of the fleet can run after a row.
  int first_after(const Chain& chain, int from, int fleet, std::int32_t row) const {
    int k = std::upper_bound(chain.rows.begin() + from, chain.rows.end(), row) - chain.rows.begin();
    while (k < chain.size() && !linked(fleet, row, chain.rows[k])) ++k;
    return k;
  }

  int any_fleet() { return random_.below(state_.net.fleets() + 1) - 1; }

  // Picks a trip at random, and a move that cuts its chain there. Of 100 moves, 60 exchange with the chain of
  // a cheap follower, 36 exchange with that of a random trip, 3 split the chain and 1 changes its fleet.
  void move() {
    const auto row = random_.below(state_.net.rows);
    const auto [one, cut] = state_.place[row];
    const Chain& a = chains_[one];
    const double kind = random_.uniform();
    if (kind >= 0.97) return split_off(one, cut);
    if (kind >= 0.96) return change_fleet(one);
    if (kind < 0.6 && !followers_[row].empty()) {  // The row goes on to one of its cheap followers.
      const auto [other, from] = state_.place[random_.pick(followers_[row])];
      return exchange(one, cut + 1, other, from);
    }
    const int other = state_.place[random_.below(state_.net.rows)].first;
    if (kind < 0.66) return exchange(one, 0, other, 0);  // Both from the start of the day.
    exchange(one, cut + 1, other, first_after(chains_[other], 0, a.fleet, row));
  }

  void change_fleet(int one) {
    const Chain &a = chains_[one], &none = chains_[spare_];
    attempt(one, spare_, {any_fleet(), a, a.size(), {}, none, 0}, {kNoBus, none, 0, {}, none, 0});
  }

  // Gives the rest of a chain from position `cut` on, or a few trips of it, to a new bus or to none.
  void split_off(int one, int cut) {
    const Chain &a = chains_[one], &none = chains_[spare_];
    const int end = random_.chance(0.5) ? a.size() : cut + 1 + random_.below(std::min(a.size() - cut, 4));
    attempt(one, spare_, {a.fleet, a, cut, {}, a, end},
            {any_fleet(), none, 0, std::span(a.rows).subspan(cut, end - cut), none, 0});
  }

  // Exchanges the tails, or segments, that begin at position `cut` of `one` and at `from` of `other`.
  void exchange(int one, int cut, int other, int from) {
    if (one == other) return;

    const Chain &a = chains_[one], &b = chains_[other];
    if (from == b.size() || random_.chance(0.4)) {
      const bool swapped = a.fleet != b.fleet && random_.chance(0.5);
      if (cut == 0 && (swapped || a.fleet == b.fleet)) return;
      return attempt(one, other, {swapped ? b.fleet : a.fleet, a, cut, {}, b, from},
                     {swapped ? a.fleet : b.fleet, b, from, {}, a, cut});
    }
    const int left = b.size() - from;
    const int end = from + 1 + random_.below(random_.chance(0.6) ? std::min(left, 3) : left);
    int resume = first_after(a, cut, a.fleet, b.rows[end - 1]);
    resume += resume < a.size() && random_.chance(0.15);
    attempt(one, other, {a.fleet, a, cut, std::span(b.rows).subspan(from, end - from), a, resume},
            {b.fleet, b, from, std::span(a.rows).subspan(cut, resume - cut), b, end});
  }

  // Replaces the chains `one` and `other` if the quotas allow it and the Metropolis rule accepts the change.
  void attempt(int one, int other, const Splice& first, const Splice& second) {
    const Chain &a = chains_[one], &b = chains_[other];
    if (!state_.allows(a.bus(), b.bus(), first.bus(), second.bus())) return;
    double change = state_.cost(second) - a.cost - b.cost;
    if (change == kNever || (change += state_.cost(first)) == kNever) return;
    if (change > 1e-9 && change > temperature_ * random_.exponential()) return;
    auto rows = first.rows(), others = second.rows();
    tally(a, -1);
    tally(b, -1);
    state_.set(one, first.fleet, std::move(rows));
    state_.set(other, second.fleet, std::move(others));
    tally(a, 1);
    tally(b, 1);
    if (other == spare_) find_spare();
    record();
  }

  // Points `spare_` at an empty chain, which is added if there is none. A move that needs a new bus uses it.
  void find_spare() {
    spare_ = std::ranges::find_if(chains_, [](const Chain& c) { return c.rows.empty(); }) - chains_.begin();
    state_.set(spare_, kNoBus, {});
  }

  // Adds a chain to the running totals, or with a sign of -1 takes it out.
  void tally(const Chain& chain, int sign) {
    if (chain.bus() == kNoBus) {
      left_out_ += sign * chain.size();
    } else {
      buses_ += sign;
      fined_ += sign * chain.fined;
      cost_ += chain.fined ? 0 : sign * chain.cost;
    }
  }

  // Recounts the totals.
  void review() {
    left_out_ = buses_ = fined_ = 0;
    cost_ = 0;
    for (const Chain& chain : chains_) tally(chain, 1);
    record();
  }

  // Keeps the blocks if they are legal and the best so far.
  void record() {
    if (fined_ || std::pair(left_out_, cost_ + 1e-7) >= record_) return;
    record_ = {left_out_, cost_};
    best_ = state_.blocks();
  }

  ChainSet& state_;
  std::vector<Chain>& chains_;
  Random random_;
  std::vector<std::vector<std::int32_t>> followers_;
  int spare_ = 0;  // An empty chain.
  int left_out_ = 0, buses_ = 0, fined_ = 0;
  double cost_ = 0, temperature_ = 0;
  std::pair<int, double> record_{std::numeric_limits<int>::max(), 0};
  std::optional<std::vector<Block>> best_;
};

}  // namespace runcut::blocks
