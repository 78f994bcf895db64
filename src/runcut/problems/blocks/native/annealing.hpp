// Annealing on blocks: two buses swap the rest of their day, or a part of it, or their fleets.
#pragma once

#include <cmath>
#include <optional>
#include <tuple>

#include "random.hpp"
#include "roster.hpp"

namespace runcut::blocks {

struct Heat {
  std::int64_t moves;
  double first, last;  // Temperatures.
  double fine;         // To start with; it then adapts so that ever fewer blocks pay it.
};

class Annealing {
 public:
  // Rows that are in none of the chains start out with no bus.
  Annealing(Roster& roster, std::uint64_t seed) : roster_(roster), chains_(roster.chains), random_(seed) {
    std::vector<char> placed(roster.net.rows);
    for (const Chain& chain : chains_)
      for (auto row : chain.rows) placed[row] = true;
    for (std::int32_t row = 0; row < roster.net.rows; ++row) {
      if (!placed[row]) roster.set(std::ssize(chains_), kNoBus, {row});
      followers_.push_back(followers(row));
    }
    find_spare();
  }

  // The best legal blocks on the way: those that serve most trips, and of these the cheapest.
  std::optional<std::vector<Block>> run(const Heat& heat, const Deadline& deadline) {
    const std::int64_t rows = roster_.net.rows;
    const std::int64_t stage = std::max(2 * rows, heat.moves / kStages);
    const bool electric = std::ranges::count(roster_.net.electric, 1) > 0;
    review();
    roster_.fine = heat.fine;
    for (std::int64_t done = 0; rows && done < heat.moves && !deadline.passed(); done += stage) {
      const double progress = std::max(double(done) / heat.moves, deadline.share_used());
      temperature_ = heat.first > 0 ? heat.first * std::pow(heat.last / heat.first, progress) : 0;
      if (electric) {
        const double tolerated = kFinedShare * (1 - progress / kLegalFrom) * buses_;
        roster_.fine *= fined_ > std::max(tolerated, 0.0) ? 1.25 : 0.9;
        roster_.fine = std::clamp(roster_.fine, 1e-2 * heat.fine, 1e4 * heat.fine);
        for (Chain& chain : chains_) roster_.refresh(chain);
        review();
      }
      for (std::int64_t k = 1; k <= stage && (k % 4096 || !deadline.passed()); ++k) move();
      roster_.work += stage;
    }
    return best_;
  }

 private:
  static constexpr int kStages = 200, kFollowers = 16;
  static constexpr double kFinedShare = 0.3, kLegalFrom = 0.8;

  std::vector<std::int32_t> followers(std::int32_t row) const {
    const Network& net = roster_.net;
    std::vector<std::pair<double, std::int32_t>> near;
    for (int k = 0; k < net.fleets() && near.empty(); ++k)
      if (const auto node = roster_.steps.node((row + k) % net.fleets(), row); node >= 0)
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
    const Steps& steps = roster_.steps;
    return fleet == kNoBus ? before < after
                           : steps.linked(steps.node(fleet, before), steps.node(fleet, after));
  }

  // The first of a chain's trips, from a position on, that a bus of the fleet can run after a row.
  int first_after(const Chain& chain, int from, int fleet, std::int32_t row) const {
    int k = std::upper_bound(chain.rows.begin() + from, chain.rows.end(), row) - chain.rows.begin();
    while (k < chain.size() && !linked(fleet, row, chain.rows[k])) ++k;
    return k;
  }

  int any_fleet() { return random_.below(roster_.net.fleets() + 1) - 1; }

  void move() {
    const auto row = random_.below(roster_.net.rows);
    auto [one, cut] = roster_.place[row];
    const Chain& a = chains_[one];
    const double kind = random_.uniform();
    int other, from;
    if (kind < 0.6 && !followers_[row].empty()) {
      std::tie(other, from) = roster_.place[random_.pick(followers_[row])];
      ++cut;
    } else if (kind < 0.96) {
      other = roster_.place[random_.below(roster_.net.rows)].first;
      if (kind < 0.66) {  // Both from the start of the day.
        cut = from = 0;
      } else {
        from = first_after(chains_[other], 0, a.fleet, row), ++cut;
      }
    } else {
      const Chain& none = chains_[spare_];
      if (kind < 0.97)
        return attempt(one, spare_, {any_fleet(), a, a.size(), {}, none, 0}, {kNoBus, none, 0, {}, none, 0});
      const int end = random_.chance(0.5) ? a.size() : cut + 1 + random_.below(std::min(a.size() - cut, 4));
      return attempt(one, spare_, {a.fleet, a, cut, {}, a, end},
                     {any_fleet(), none, 0, std::span(a.rows).subspan(cut, end - cut), none, 0});
    }
    if (one == other) return;

    const Chain& b = chains_[other];
    if (from == b.size() || random_.chance(0.4)) {
      const bool swapped = a.fleet != b.fleet && random_.chance(0.5);
      if (cut == 0 && (swapped || a.fleet == b.fleet)) return;
      return attempt(one, other, {swapped ? b.fleet : a.fleet, a, cut, {}, b, from},
                     {swapped ? a.fleet : b.fleet, b, from, {}, a, cut});
    }
    const int left = b.size() - from,
              end = from + 1 + random_.below(random_.chance(0.6) ? std::min(left, 3) : left);
    int resume = first_after(a, cut, a.fleet, b.rows[end - 1]);
    resume += resume < a.size() && random_.chance(0.15);
    attempt(one, other, {a.fleet, a, cut, std::span(b.rows).subspan(from, end - from), a, resume},
            {b.fleet, b, from, std::span(a.rows).subspan(cut, resume - cut), b, end});
  }

  void attempt(int one, int other, const Draft& first, const Draft& second) {
    const Chain &a = chains_[one], &b = chains_[other];
    if (!roster_.allows(a.bus(), b.bus(), first.bus(), second.bus())) return;
    double change = roster_.cost(second) - a.cost - b.cost;
    if (change == kNever || (change += roster_.cost(first)) == kNever) return;
    if (change > 1e-9 && change > temperature_ * random_.exponential()) return;
    auto rows = first.rows(), others = second.rows();
    tally(a, -1), tally(b, -1);
    roster_.set(one, first.fleet, std::move(rows));
    roster_.set(other, second.fleet, std::move(others));
    tally(a, 1), tally(b, 1);
    if (other == spare_) find_spare();
    record();
  }

  void find_spare() {
    spare_ = std::ranges::find_if(chains_, [](const Chain& c) { return c.rows.empty(); }) - chains_.begin();
    roster_.set(spare_, kNoBus, {});
  }

  void tally(const Chain& chain, int sign) {
    if (chain.bus() == kNoBus) {
      left_out_ += sign * chain.size();
    } else {
      buses_ += sign, fined_ += sign * chain.fined, cost_ += chain.fined ? 0 : sign * chain.cost;
    }
  }

  void review() {
    left_out_ = buses_ = fined_ = 0, cost_ = 0;
    for (const Chain& chain : chains_) tally(chain, 1);
    record();
  }

  void record() {
    if (fined_ || std::pair(left_out_, cost_ + 1e-7) >= record_) return;
    record_ = {left_out_, cost_}, best_ = roster_.blocks();
  }

  Roster& roster_;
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
