// The ruin of slack induction by string removals: takes a string of consecutive customers from each of a few
// routes that pass near one customer. Neighbouring strings leave room in which their customers can be
// rearranged.
#pragma once

#include "random.hpp"
#include "search/rebuild.hpp"

namespace runcut::truck_search {

class StringRemoval {
 public:
  // Customers who are taken out of `plan` are added to `removed`.
  StringRemoval(WorkingPlan& plan, Random& random, const Tuning& tuning, Stops& removed)
      : plan_(plan), random_(random), tuning_(tuning), removed_(removed) {}

  // Cuts the routes that pass nearest to `centre`, and returns the visit before each cut. `routed` counts the
  // customers on all routes.
  std::span<const int> around(int centre, std::size_t routed) {
    cuts_.clear();
    if (!plan_.in_use()) return cuts_;
    // The number of strings is drawn so that about `step_customers` are removed on average.
    const double longest = std::min<double>(tuning_.longest_string, double(routed) / plan_.in_use());
    const double most_strings = std::max(1.0, 4 * tuning_.step_customers / (1 + longest) - 1);
    const auto strings = std::size_t(1 + random_.uniform() * most_strings);
    const SearchData& data = plan_.data;
    std::size_t done = 0;
    cut_routes_.clear();
    for (const int customer : (random_.chance(kRelatedChance) ? data.related : data.near)[centre]) {
      const int truck = plan_[customer].truck;
      if (truck < 0 || !claim_route(customer)) continue;
      const double most = std::min<double>(plan_.route_size(customer), longest);
      remove_string(customer, 1 + int(random_.uniform() * most));
      if (++done == strings) break;
    }
    return cuts_;
  }

 private:
  static constexpr double kSplitChance = 0.5;    // That a string spares some customers in its middle.
  static constexpr double kRelatedChance = 0.7;  // That the strings are near in time as well as in place.

  // False if the customer's route has been cut already. A truck's other routes may still be.
  bool claim_route(int customer) {
    if (!has_reloads_) return !std::ranges::count(plan_.changed(), plan_[customer].truck);
    if (std::ranges::count(cut_routes_, customer)) return false;
    for (int at = plan_[plan_.route_start(customer)].after; !plan_.is_depot(at); at = plan_[at].after)
      cut_routes_.push_back(at);
    return true;
  }

  void remove_string(int customer, int count) {
    const int size = plan_.route_size(customer);
    const bool splits = 1 < count && count < size && random_.chance(kSplitChance);
    const int spared = splits ? 1 + random_.below(size - count) : 0;
    const int last = before_string(customer, count + spared);
    const int ahead = splits ? 1 + random_.below(count - 1) : count;
    if (splits) {
      int kept = last;
      for (int passed = 0; passed < ahead + spared; ++passed) kept = plan_[kept].after;
      plan_.remove(kept, count - ahead, removed_);
    }
    // A removal may take more than it was asked to.
    if (plan_.is_routed(last)) plan_.remove(last, ahead, removed_);
    if (plan_.is_routed(last)) cuts_.push_back(last);
  }

  // The visit before a random string of this length that holds the customer.
  int before_string(int customer, int length) {
    const int most = 1 + random_.below(length);  // From the customer on.
    int found = 1;
    for (int at = plan_[customer].after; found < most && !plan_.is_depot(at); at = plan_[at].after) ++found;
    int last = plan_[customer].before;
    for (; found < length && !plan_.is_depot(last); last = plan_[last].before) ++found;
    return last;
  }

  WorkingPlan& plan_;
  Random& random_;
  const Tuning& tuning_;
  Stops& removed_;
  const bool has_reloads_ = plan_.data.fleet && plan_.data.fleet->has_reloads;
  std::vector<int> cuts_;
  Stops cut_routes_;  // Their customers.
};

}  // namespace runcut::truck_search
