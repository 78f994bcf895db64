// The annealing loop of one repair: which changes are tried, and which are accepted.
#include "search/rebuild.hpp"

#include <unordered_map>

#include "search/insertion.hpp"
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
        plan_(data, routes),
        record_(task.record),
        absences_(data.network.size) {}

  Rebuilt run() {
    tester_.work = 0;
    tester_.relaxed_only = false;
    if (task_.partial) {
      present_ -= plan_.waiting.size();
      plan_.waiting.clear();
      plan_.commit();
    }
    keep_if_best();
    reinsert_removed();
    const Stops& focus = task_.removed.empty() ? data_.customers : data_.near[task_.removed[0]];
    const int steps_per_look = data_.network.hours.plain ? 16 : 1;
    for (int done = 0; done < task_.steps && !focus.empty(); ++done) {
      if (task_.serve_all && plan_.waiting.empty()) break;
      if (done % steps_per_look == 0 && deadline_.passed()) break;
      for (int tries = 0; tries < kNewTails && !task_.serve_all; ++tries)
        if (try_new_tail(random_.pick(focus))) commit_or_undo(true);
      const bool for_waiting = !plan_.waiting.empty() && random_.chance(0.5);
      step(random_.pick(for_waiting ? plan_.waiting : focus));
    }
    if (record_ == task_.record) plan_.write(result_.routes);
    result_.work = plan_.work + tester_.work;
    return std::move(result_);
  }

 private:
  // What a plan is accepted by: the customers who wait, how often they have been left out, and the length.
  struct Score {
    std::size_t waiting;
    std::int64_t absences;
    double length;
  };

  double cost() const { return plan_.length() + data_.penalty * double(plan_.waiting.size()); }

  std::int64_t absences() const {
    std::int64_t sum = 0;
    for (const int customer : plan_.waiting) sum += absences_[customer];
    return sum;
  }

  // The annealing threshold is drawn before a change, so that the change can be given up early.
  Score worst_to_accept() {
    return {plan_.waiting.size(), absences(), plan_.length() + task_.temperature * random_.exponential()};
  }

  // When the aim is to serve everyone, it is progress to leave out those who have seldom been left out.
  bool is_within(const Score& worst) const {
    if (plan_.waiting.size() < worst.waiting) return true;
    if (task_.serve_all && absences() != worst.absences) return absences() < worst.absences;
    return plan_.waiting.size() == worst.waiting && plan_.length() <= worst.length;
  }

  // Even a route that has only lost customers may break the hours: a service can stand in for a break.
  bool is_legal() {
    tester_.relaxed_only = false;
    return std::ranges::all_of(plan_.changed(), [&](int truck) { return tester_.keeps_hours(plan_, truck); });
  }

  void commit_or_undo(bool accepted) {
    if (!accepted) return plan_.undo();
    if (cost() < task_.pool_below) list_new_routes();
    plan_.commit();
    keep_if_best();
  }

  void keep_if_best() {
    if (cost() < record_ - data_.tolerance) {
      record_ = cost();
      plan_.write(result_.routes);
    }
  }

  void list_new_routes() {
    for (const int truck : plan_.changed()) {
      const Route& route = plan_.route(truck);
      if (!route.size || plan_.is_as_committed(truck)) continue;
      const auto [entry, is_new] = listed_.try_emplace(route.hash, result_.seen.size());
      if (is_new) {
        plan_.copy(truck, result_.seen.emplace_back());
        result_.seen_in.push_back(kNever);
      }
      result_.seen_in[entry->second] = std::min(result_.seen_in[entry->second], cost());
    }
  }

  // Removes and reinserts the task's own customers, or with none inserts everyone who waits; then local
  // search.
  void reinsert_removed() {
    const Score worst = worst_to_accept();
    if (task_.removed.empty()) pending_.swap(plan_.waiting);
    for (const int customer : task_.removed)
      if (plan_.is_routed(customer)) plan_.remove(plan_[customer].before, 1, pending_);
    const Stops moved = pending_;
    inserter_.order(pending_);
    if (task_.by_regret) inserter_.by_regret(pending_, deadline_);
    std::size_t tried = 0;
    while (tried < pending_.size() && !deadline_.passed()) inserter_.insert(pending_[tried++]);
    inserter_.chain(std::span(pending_).subspan(tried));
    if (!is_legal()) return plan_.undo();
    local_search_.run(moved, deadline_);
    commit_or_undo(is_within(worst));
  }

  // Gives a route another tail after `last`, or ends it there and gives its tail a truck, if that is
  // accepted. Long routes seldom change their shape or number by insertions, and these tries take next to no
  // time.
  bool try_new_tail(int last) {
    if (!plan_.is_routed(last)) return false;
    tester_.relaxed_only = false;
    const double most = task_.temperature * random_.exponential() - data_.tolerance;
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
    const bool relaxed_only = !data_.network.hours.plain;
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
    const auto cuts = strings_.around(centre, present_ - plan_.waiting.size());
    if (cuts.size() > 1 && random_.chance(tuning_.tail_chance))
      local_search_.swap_tails(cuts[0], cuts[1 + random_.below(cuts.size() - 1)]);
    add_waiting(centre);
    inserter_.order(pending_);
    if (random_.chance(tuning_.route_chance)) start_route();
    return insert_pending(worst) && is_within(worst);
  }

  // Gives up as soon as the step is sure to be rejected.
  bool insert_pending(const Score& worst) {
    const double most = worst.waiting || random_.chance(kPatientChance) ? kNever : worst.length;
    for (const int customer : pending_) {
      if (inserter_.insert_nearby(customer, most - plan_.length() + data_.tolerance)) continue;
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
  RouteTester& tester_;
  const Tuning& tuning_;
  const Task& task_;
  const Deadline& deadline_;
  Random random_;
  WorkingPlan plan_;
  Inserter inserter_{plan_, tester_, random_, task_.trucks,
                     task_.removed.empty() && !task_.steps ? 0 : tuning_.blink};
  LocalSearch local_search_{plan_, tester_};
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
