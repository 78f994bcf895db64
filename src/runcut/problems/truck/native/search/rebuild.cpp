// The steps follow Christiaens and Vanden Berghe's slack induction by string removals.
#include "search/rebuild.hpp"

#include <unordered_map>

#include "search/descent.hpp"
#include "search/insertion.hpp"

namespace runcut::truck_search {
namespace {

constexpr double kSplitChance = 0.5;  // That a string spares some customers in its middle.
constexpr double kPatientChance =
    0.03;                            // That a step goes on when too dear: an insertion may be a short cut.
constexpr double kAkinChance = 0.7;  // That the strings are near in time as well.
constexpr int kRecouplings = 3;      // Tried before each step.
constexpr std::size_t kWaitingPerStep = 5;
constexpr int kLongestStart = 4;

class Rebuilder {
 public:
  Rebuilder(const Territory& territory, Judge& judge, const Tuning& tuning, const Routes& routes,
            const Task& task, std::uint64_t seed, const Deadline& deadline)
      : territory_(territory),
        judge_(judge),
        tuning_(tuning),
        task_(task),
        deadline_(deadline),
        random_(seed),
        routing_(territory, routes),
        record_(task.record),
        absences_(territory.network.size) {}

  Rebuilt run() {
    judge_.work = 0, judge_.hopeful = false;
    if (task_.partial) present_ -= routing_.waiting.size(), routing_.waiting.clear(), routing_.commit();
    keep_if_best();
    mend();
    const Stops& focus = task_.removed.empty() ? territory_.customers : territory_.near[task_.removed[0]];
    const int steps_per_look = territory_.network.hours.plain ? 16 : 1;
    for (int done = 0; done < task_.steps && !focus.empty(); ++done) {
      if ((task_.pressing && routing_.waiting.empty()) || (done % steps_per_look == 0 && deadline_.passed()))
        break;
      for (int tries = 0; tries < kRecouplings && !task_.pressing; ++tries)
        if (recouple(random_.pick(focus))) settle(true);
      const bool for_waiting = !routing_.waiting.empty() && random_.chance(0.5);
      step(random_.pick(for_waiting ? routing_.waiting : focus));
    }
    if (record_ == task_.record) routing_.write(result_.routes);
    result_.work = routing_.work + judge_.work;
    return std::move(result_);
  }

 private:
  struct Standing {
    std::size_t waiting;
    std::int64_t absences;
    double length;
  };

  double cost() const { return routing_.length() + territory_.penalty * double(routing_.waiting.size()); }

  std::int64_t absences() const {
    std::int64_t sum = 0;
    for (const int customer : routing_.waiting) sum += absences_[customer];
    return sum;
  }

  Standing worst_to_accept() {
    return {routing_.waiting.size(), absences(),
            routing_.length() + task_.temperature * random_.exponential()};
  }

  // Under pressure, it is progress to leave out those who have seldom been left out.
  bool is_within(const Standing& worst) const {
    if (routing_.waiting.size() < worst.waiting) return true;
    if (task_.pressing && absences() != worst.absences) return absences() < worst.absences;
    return routing_.waiting.size() == worst.waiting && routing_.length() <= worst.length;
  }

  // Even a route that has only lost customers may break the hours: a service can stand in for a break.
  bool is_legal() {
    judge_.hopeful = false;
    return std::ranges::all_of(routing_.changed(),
                               [&](int truck) { return judge_.keeps_hours(routing_, truck); });
  }

  void settle(bool accepted) {
    if (!accepted) return routing_.undo();
    if (cost() < task_.pool_below) list_new_routes();
    routing_.commit();
    keep_if_best();
  }

  void keep_if_best() {
    if (cost() < record_ - territory_.tolerance) record_ = cost(), routing_.write(result_.routes);
  }

  void list_new_routes() {
    for (const int truck : routing_.changed()) {
      const Route& route = routing_.route(truck);
      if (!route.size || routing_.is_as_committed(truck)) continue;
      const auto [entry, is_new] = listed_.try_emplace(route.mark, result_.seen.size());
      if (is_new) routing_.copy(truck, result_.seen.emplace_back()), result_.seen_in.push_back(kNever);
      result_.seen_in[entry->second] = std::min(result_.seen_in[entry->second], cost());
    }
  }

  // The task's own removal. With none, it is the turn of everyone who waits.
  void mend() {
    const Standing worst = worst_to_accept();
    if (task_.removed.empty()) pending_.swap(routing_.waiting);
    for (const int customer : task_.removed)
      if (routing_.is_routed(customer)) routing_.remove(routing_[customer].before, 1, pending_);
    const Stops moved = pending_;
    inserter_.order(pending_);
    if (task_.by_regret) inserter_.by_regret(pending_, deadline_);
    std::size_t tried = 0;
    while (tried < pending_.size() && !deadline_.passed()) inserter_.insert(pending_[tried++]);
    inserter_.chain(std::span(pending_).subspan(tried));
    if (!is_legal()) return routing_.undo();
    descent_.run(moved, deadline_);
    settle(is_within(worst));
  }

  // Gives a route another tail after `last`, or ends it there and gives its tail a truck, if that is
  // accepted. Long routes seldom change their shape or number by insertions, and these tries take next to no
  // time.
  bool recouple(int last) {
    if (!routing_.is_routed(last)) return false;
    judge_.hopeful = false;
    const double most = task_.temperature * random_.exponential() - territory_.tolerance;
    for (const Neighbour& follower : territory_.followers[last]) {
      const Visit& next = routing_[follower.customer];
      if (next.truck >= 0 && next.truck != routing_[last].truck && routing_[last].leaves <= next.latest &&
          descent_.cross(last, next.before, most))
        return true;
    }
    return routing_.in_use() < task_.trucks && !routing_.is_depot(routing_[last].after) &&
           descent_.cross(last, routing_.start(routing_.idle_truck()), most);
  }

  // Most steps are too dear even under relaxed rules. Only the others need the full ones, and then a second
  // try with those if they break them.
  void step(int centre) {
    const Standing worst = worst_to_accept();
    const Random same_draws = random_;
    const bool hopeful = judge_.hopeful = !territory_.network.hours.plain;
    const bool promising = ruin_and_recreate(centre, worst);
    bool accepted = promising && is_legal();
    if (hopeful && promising && !accepted) {
      routing_.undo();
      random_ = same_draws;
      accepted = ruin_and_recreate(centre, worst) && is_legal();
    }
    settle(accepted);
    if (task_.pressing)
      for (const int customer : routing_.waiting) ++absences_[customer];
  }

  bool ruin_and_recreate(int centre, const Standing& worst) {
    pending_.clear();
    remove_strings(centre);
    call_up_waiting(centre);
    inserter_.order(pending_);
    if (random_.chance(tuning_.route_chance)) start_route();
    return insert_pending(worst) && is_within(worst);
  }

  // Gives up as soon as the step is sure to be rejected.
  bool insert_pending(const Standing& worst) {
    const double most = worst.waiting || random_.chance(kPatientChance) ? kNever : worst.length;
    for (const int customer : pending_)
      if (!inserter_.insert_nearby(customer, most - routing_.length() + territory_.tolerance) &&
          routing_.waiting.size() > worst.waiting && !(task_.pressing && absences() < worst.absences))
        return false;
    return true;
  }

  // Greedy insertion seldom starts a route while another has room, and never one that is legal only in
  // company.
  void start_route() {
    const int count = random_.chance(0.7) ? 1 : 1 + random_.below(kLongestStart);
    if (count <= std::ssize(pending_) && inserter_.start_route(std::span(pending_).first(count)))
      pending_.erase(pending_.begin(), pending_.begin() + count);
  }

  // A few of those who wait, the nearest first.
  void call_up_waiting(int centre) {
    Stops& waiting = routing_.waiting;
    if (waiting.size() > kWaitingPerStep) {
      const double* costs = territory_.costs_from(centre);
      std::ranges::partial_sort(waiting, waiting.begin() + kWaitingPerStep, {},
                                [&](int customer) { return std::pair(costs[customer], customer); });
      routing_.work += 3 * std::ssize(waiting);
    }
    const auto end = waiting.begin() + std::min(waiting.size(), kWaitingPerStep);
    pending_.insert(pending_.end(), waiting.begin(), end);
    waiting.erase(waiting.begin(), end);
  }

  // Takes a string from each of the routes that pass nearest to `centre`.
  void remove_strings(int centre) {
    if (!routing_.in_use()) return;
    const double routed = double(present_ - routing_.waiting.size());
    const double longest = std::min<double>(tuning_.longest_string, routed / routing_.in_use());
    const double most_strings = std::max(1.0, 4 * tuning_.step_customers / (1 + longest) - 1);
    const auto strings = std::size_t(1 + random_.uniform() * most_strings);
    cuts_.clear();
    for (const int customer : (random_.chance(kAkinChance) ? territory_.akin : territory_.near)[centre]) {
      const int truck = routing_[customer].truck;
      if (truck < 0 || std::ranges::count(routing_.changed(), truck)) continue;
      const double most = std::min<double>(routing_.route(truck).size, longest);
      remove_string(customer, 1 + int(random_.uniform() * most));
      if (routing_.changed().size() == strings) break;
    }
    if (cuts_.size() > 1 && random_.chance(tuning_.tail_chance))
      descent_.swap_tails(cuts_[0], cuts_[1 + random_.below(cuts_.size() - 1)]);
  }

  void remove_string(int customer, int count) {
    const int size = routing_.route(routing_[customer].truck).size;
    const bool splits = 1 < count && count < size && random_.chance(kSplitChance);
    const int spared = splits ? 1 + random_.below(size - count) : 0;
    const int last = before_string(customer, count + spared);
    const int ahead = splits ? 1 + random_.below(count - 1) : count;
    if (splits) {
      int kept = last;
      for (int passed = 0; passed < ahead + spared; ++passed) kept = routing_[kept].after;
      routing_.remove(kept, count - ahead, pending_);
    }
    // A removal may take more than it was asked to.
    if (routing_.is_routed(last)) routing_.remove(last, ahead, pending_);
    if (routing_.is_routed(last)) cuts_.push_back(last);
  }

  // The visit before a random string of this length that holds the customer.
  int before_string(int customer, int length) {
    int found = 1;
    for (int at = routing_[customer].after, most = 1 + random_.below(length);
         found < most && !routing_.is_depot(at); at = routing_[at].after)
      ++found;
    int last = routing_[customer].before;
    for (; found < length && !routing_.is_depot(last); last = routing_[last].before) ++found;
    return last;
  }

  const Territory& territory_;
  Judge& judge_;
  const Tuning& tuning_;
  const Task& task_;
  const Deadline& deadline_;
  Random random_;
  Routing routing_;
  Inserter inserter_{routing_, judge_, random_, task_.trucks,
                     task_.removed.empty() && !task_.steps ? 0 : tuning_.blink};
  Descent descent_{routing_, judge_};
  double record_;
  std::size_t present_ = territory_.customers.size();
  std::vector<int> absences_;
  Stops pending_;
  std::vector<int> cuts_;  // The visit before each string.
  std::unordered_map<Mark, std::size_t> listed_;
  Rebuilt result_;
};

}  // namespace

Rebuilt rebuild(const Territory& territory, Judge& judge, const Tuning& tuning, const Routes& routes,
                const Task& task, std::uint64_t seed, const Deadline& deadline) {
  return Rebuilder(territory, judge, tuning, routes, task, seed, deadline).run();
}

}  // namespace runcut::truck_search
