// The annealing loop of one repair: which changes are tried, and which are accepted.
#include "search/rebuild.hpp"

#include <unordered_map>

#include "search/fleet_moves.hpp"
#include "search/insertion.hpp"
#include "search/leniency.hpp"
#include "search/local_search.hpp"
#include "search/string_removal.hpp"

namespace runcut::truck_search {
namespace {

// That a step goes on when it is too dear already. Without the triangle inequality, an insertion may be a
// short cut.
constexpr double kPatientChance = 0.03;
constexpr int kNewTails = 3;                // Tried before each step.
constexpr std::size_t kWaitingPerStep = 5;  // The most customers from no route whom a step tries to insert.
constexpr int kLongestStart = 4;            // The most customers with whom a step starts a new route.

// For fleets. The first was chosen with the figures in leniency.hpp, and the others are judgements.
constexpr double kMendChance = 0.25;    // That a step starts on a tour that is overloaded or late.
constexpr double kAtALossChance = 0.3;  // See `Inserter::ignores_penalties`.
constexpr int kFleetTails = 1;          // In place of `kNewTails`, as each try measures tours.
constexpr int kMostReconsidered = 10;   // Of the declined customers, in a step.

class Rebuilder {
 public:
  Rebuilder(const SearchData& data, RouteTester& tester, const Tuning& tuning, const Routes& routes,
            const Task& task, std::uint64_t seed, const Deadline& deadline)
      : data_(data),
        tester_(tester),
        tuning_(tuning),
        task_(task),
        deadline_(deadline),
        random_(seed),
        plan_(data, routes, fleet_ ? &tester.meter() : nullptr, task.taken),
        record_(task.record),
        absences_(data.network.size) {
    if (fleet_) moves_.emplace(plan_, tester_, random_, task.trucks);
  }

  Rebuilt run() {
    tester_.work = 0;
    tester_.relaxed_only = false;
    if (task_.partial) {
      present_ -= plan_.waiting.size();
      plan_.waiting.clear();
      plan_.commit();
    }
    keep_if_best();
    if (fleet_ && task_.steps && (task_.serve_all ? task_.overfills : plan_.waiting.empty()))
      leniency_.emplace(plan_, task_.serve_all ? Prices{} : tester_.learned_prices);
    reinsert_removed();
    const Stops& focus = task_.removed.empty() ? data_.customers : data_.near[task_.removed[0]];
    const int steps_per_look = (fleet_ ? !fleet_->needs_scheduler : data_.network.hours.plain) ? 16 : 1;
    for (int done = 0; done < task_.steps && !focus.empty(); ++done) {
      if (task_.serve_all && plan_.waiting.empty() && plan_.is_within_limits()) break;
      if (done % steps_per_look == 0 && deadline_.passed()) break;
      for (int tries = 0; tries < (fleet_ ? kFleetTails : kNewTails) && !task_.serve_all; ++tries)
        if (try_new_tail(random_.pick(focus))) commit_or_undo(true);
      const bool for_waiting = !plan_.waiting.empty() && random_.chance(0.5);
      const bool for_limits = !plan_.is_within_limits() && random_.chance(kMendChance);
      step(for_limits ? customer_beyond_limits() : random_.pick(for_waiting ? plan_.waiting : focus));
      if (leniency_) leniency_->adapt();
    }
    if (leniency_ && !task_.serve_all) return_within_limits();
    if (record_ == task_.record && leniency_)
      leniency_->write_last_legal(result_.routes);
    else if (record_ == task_.record)
      plan_.write(result_.routes);
    result_.work = plan_.work + tester_.work + (fleet_ ? std::exchange(tester_.meter().work, 0) : 0);
    return std::move(result_);
  }

 private:
  // What a plan is accepted by: the customers who wait, how often they have been left out, and the length.
  struct Score {
    std::size_t waiting;
    std::int64_t absences;
    double length;
  };

  double cost() const { return plan_.price() + data_.penalty * double(plan_.waiting.size()); }

  std::int64_t absences() const {
    std::int64_t sum = 0;
    for (const int customer : plan_.waiting) sum += absences_[customer];
    return sum;
  }

  // The annealing threshold is drawn before a change, so that the change can be given up early.
  Score worst_to_accept() {
    return {plan_.waiting.size(), absences(), plan_.price() + task_.temperature * random_.exponential()};
  }

  // When the aim is to serve everyone, it is progress to leave out those who have seldom been left out.
  bool is_within(const Score& worst) const {
    if (plan_.waiting.size() < worst.waiting) return true;
    if (task_.serve_all && absences() != worst.absences) return absences() < worst.absences;
    return plan_.waiting.size() == worst.waiting && plan_.price() <= worst.length;
  }

  // Even a route that has only lost customers may break the hours: a service can stand in for a break.
  bool is_legal() {
    tester_.relaxed_only = false;
    return std::ranges::all_of(plan_.changed(), [&](int truck) { return tester_.keeps_hours(plan_, truck); });
  }

  void commit_or_undo(bool accepted) {
    if (!accepted) return plan_.undo();
    if (cost() < task_.pool_below) list_new_routes();
    if (leniency_) leniency_->note_changes();
    plan_.commit();
    keep_if_best();
  }

  void keep_if_best() {
    if (cost() < record_ - data_.tolerance && plan_.is_within_limits()) {
      record_ = cost();
      plan_.write(result_.routes);
    }
  }

  void list_new_routes() {
    for (const int truck : plan_.changed()) {
      const Route& route = plan_.route(truck);
      if (!route.size || plan_.is_as_committed(truck) || (fleet_ && !plan_.measure(truck).is_legal()))
        continue;
      const auto [entry, is_new] = listed_.try_emplace(route.hash, result_.seen.size());
      if (is_new) {
        plan_.write(truck, result_.seen.emplace_back());
        result_.seen_in.push_back(kNever);
      }
      result_.seen_in[entry->second] = std::min(result_.seen_in[entry->second], cost());
    }
  }

  // Removes and reinserts the task's own customers, or with none inserts everyone who waits; then local
  // search.
  void reinsert_removed() {
    const Score worst = worst_to_accept();
    // A first plan serves every optional customer that it can. The steps then decline those who do not pay.
    const bool is_first = fleet_ && fleet_->has_optional && task_.removed.empty() && !plan_.in_use();
    inserter_.ignores_penalties = is_first;
    if (task_.removed.empty()) pending_.swap(plan_.waiting);
    if (fleet_ && fleet_->has_optional)
      for (const int customer : is_first ? data_.customers : task_.removed)
        if (plan_.reconsider(customer)) pending_.push_back(customer);
    for (const int customer : task_.removed)
      if (plan_.is_routed(customer)) plan_.remove(plan_[customer].before, 1, pending_);
    const Stops moved = pending_;
    order_pending();
    if (task_.by_regret) inserter_.by_regret(pending_, deadline_);
    std::size_t tried = 0;
    while (tried < pending_.size() && !deadline_.passed()) inserter_.insert(pending_[tried++]);
    inserter_.chain(std::span(pending_).subspan(tried));
    if (fleet_) moves_->fit_kinds();
    if (!is_legal()) return plan_.undo();
    if (!fleet_) local_search_.run(moved, deadline_);
    commit_or_undo(is_first || is_within(worst));
  }

  void order_pending() {
    inserter_.order(pending_);
    if (fleet_ && fleet_->has_optional)
      std::ranges::stable_partition(pending_, [&](int customer) { return !fleet_->is_optional(customer); });
  }

  // Goes on at quickly rising prices, for at most half as many steps again.
  void return_within_limits() {
    tester_.learned_prices = plan_.prices;
    for (int done = 0; done < task_.steps / 2 && !plan_.is_within_limits() && !deadline_.passed(); ++done) {
      leniency_->press();
      step(customer_beyond_limits());
    }
  }

  // A random customer of a tour that is overloaded or late, of which there must be one.
  int customer_beyond_limits() {
    int truck = random_.below(plan_.trucks());
    while (!plan_.measure(truck).overload && !plan_.measure(truck).lateness)
      truck = (truck + 1) % plan_.trucks();
    plan_.lay_out(truck, pending_);
    std::erase(pending_, kReload);
    return random_.pick(pending_);
  }

  // Gives a route another tail after `last`, or ends it there and gives its tail a truck, if that is
  // accepted. Long routes seldom change their shape or number by insertions, and these tries take next to no
  // time.
  bool try_new_tail(int last) {
    if (!plan_.is_routed(last)) return false;
    tester_.relaxed_only = false;
    const double most = task_.temperature * random_.exponential() - data_.tolerance;
    if (fleet_) {
      if (!moves_->between_steps(last, most)) return false;
      if (is_legal()) return true;
      plan_.undo();
      return false;
    }
    for (const Neighbour& successor : data_.successors[last]) {
      const Visit& next = plan_[successor.customer];
      if (next.truck >= 0 && next.truck != plan_[last].truck && plan_[last].leaves <= next.latest &&
          local_search_.cross(last, next.before, most))
        return true;
    }
    return plan_.in_use() < task_.trucks && !plan_.is_depot(plan_[last].after) &&
           local_search_.cross(last, plan_.start(plan_.idle_truck()), most);
  }

  // Most steps are too dear even under relaxed rules. Only the others need the full ones, and then a second
  // try with those if they break them.
  void step(int centre) {
    const Score worst = worst_to_accept();
    const Random same_draws = random_;
    const bool relaxed_only = !fleet_ && !data_.network.hours.plain;
    tester_.relaxed_only = relaxed_only;
    const bool promising = ruin_and_recreate(centre, worst);
    bool accepted = promising && is_legal();
    if (relaxed_only && promising && !accepted) {
      plan_.undo();
      random_ = same_draws;
      accepted = ruin_and_recreate(centre, worst) && is_legal();
    }
    commit_or_undo(accepted);
    if (task_.serve_all)
      for (const int customer : plan_.waiting) ++absences_[customer];
  }

  bool ruin_and_recreate(int centre, const Score& worst) {
    pending_.clear();
    if (fleet_) moves_->before_ruin(centre, pending_);
    const auto cuts = strings_.around(centre, present_ - plan_.waiting.size() - plan_.declined());
    const double highest = worst.waiting ? kNever : worst.length;
    if (cuts.size() > 1 && random_.chance(tuning_.tail_chance)) {
      const int other = cuts[1 + random_.below(cuts.size() - 1)];
      if (fleet_)
        moves_->swap_tails(cuts[0], other, highest - plan_.price());
      else
        local_search_.swap_tails(cuts[0], other);
    }
    const double saving = fleet_ ? moves_->after_ruin(cuts, highest, pending_) : 0;

    add_waiting(centre);
    if (fleet_ && fleet_->has_optional) add_declined(centre);
    order_pending();
    if (random_.chance(tuning_.route_chance)) start_route();
    if (!insert_pending(worst, saving)) return false;
    if (fleet_) moves_->fit_kinds();
    return is_within(worst);
  }

  void add_declined(int centre) {
    inserter_.ignores_penalties = random_.chance(kAtALossChance);
    const Stops& near = data_.near[centre];
    int left = 1 + random_.below(kMostReconsidered);
    for (int rank = 0; left && rank < std::min<int>(near.size(), 3 * kMostReconsidered); ++rank)
      if (!plan_.is_routed(near[rank]) && plan_.reconsider(near[rank])) {
        pending_.push_back(near[rank]);
        --left;
      }
  }

  // Gives up as soon as the step is sure to be rejected, even with a `saving` that is still to come.
  bool insert_pending(const Score& worst, double saving) {
    const double most = worst.waiting || random_.chance(kPatientChance) ? kNever : worst.length + saving;
    for (const int customer : pending_) {
      if (inserter_.insert_nearby(customer, most - plan_.price() + data_.tolerance)) continue;
      const bool may_be_progress =
          plan_.waiting.size() <= worst.waiting || (task_.serve_all && absences() < worst.absences);
      if (!may_be_progress) return false;
    }
    return true;
  }

  // Greedy insertion seldom starts a route while another has room, and never one that is legal only in
  // company.
  void start_route() {
    const int count = random_.chance(0.7) ? 1 : 1 + random_.below(kLongestStart);
    if (count <= std::ssize(pending_) && inserter_.start_route(std::span(pending_).first(count)))
      pending_.erase(pending_.begin(), pending_.begin() + count);
  }

  // Adds to `pending_` a few of those who wait, the nearest first.
  void add_waiting(int centre) {
    Stops& waiting = plan_.waiting;
    if (waiting.size() > kWaitingPerStep) {
      const double* costs = data_.costs_from(centre);
      std::ranges::partial_sort(waiting, waiting.begin() + kWaitingPerStep, {},
                                [&](int customer) { return std::pair(costs[customer], customer); });
      plan_.work += 3 * std::ssize(waiting);
    }
    const auto end = waiting.begin() + std::min(waiting.size(), kWaitingPerStep);
    pending_.insert(pending_.end(), waiting.begin(), end);
    waiting.erase(waiting.begin(), end);
  }

  const SearchData& data_;
  const Fleet* const fleet_ = data_.fleet ? &*data_.fleet : nullptr;
  RouteTester& tester_;
  const Tuning& tuning_;
  const Task& task_;
  const Deadline& deadline_;
  Random random_;
  WorkingPlan plan_;
  Inserter inserter_{plan_, tester_, random_, task_.trucks,
                     task_.removed.empty() && !task_.steps ? 0 : tuning_.blink};
  LocalSearch local_search_{plan_, tester_};
  std::optional<FleetMoves> moves_;
  std::optional<Leniency> leniency_;
  double record_;
  std::size_t present_ = data_.customers.size();  // The customers on these routes or waiting.
  std::vector<int> absences_;                     // By customer: the steps after which it was on no route.
  Stops pending_;                                 // Removed, and yet to be inserted.
  StringRemoval strings_{plan_, random_, tuning_, pending_};
  std::unordered_map<RouteHash, std::size_t> listed_;
  Rebuilt result_;
};

}  // namespace

Rebuilt rebuild(const SearchData& data, RouteTester& tester, const Tuning& tuning, const Routes& routes,
                const Task& task, std::uint64_t seed, const Deadline& deadline) {
  return Rebuilder(data, tester, tuning, routes, task, seed, deadline).run();
}

}  // namespace runcut::truck_search
