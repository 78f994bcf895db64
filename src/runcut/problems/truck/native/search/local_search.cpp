// The moves. In each, `from` and `to` are the two customers who are to become neighbours, in that order.
#include "search/local_search.hpp"

namespace runcut::truck_search {
namespace {

constexpr int kLongestString = 3;

}  // namespace

void LocalSearch::run(std::span<const int> customers, const Deadline& deadline) {
  for (const int customer : customers) enqueue(customer);
  while (!queue_.empty()) {
    const int customer = queue_.back();
    queue_.pop_back();
    queued_[customer] = false;
    if (!plan_.is_routed(customer) || deadline.passed()) continue;
    for (const Neighbour& successor : plan_.data.successors[customer]) {
      const int next = successor.customer;
      const int truck = plan_[next].truck;
      if (truck < 0) continue;
      plan_.work += 100;
      const bool together = truck == plan_[customer].truck;
      if (together) lay_out(truck);
      const bool moved =
          together ? within_route(places_[customer], places_[next]) : between_routes(customer, next);
      if (moved) {
        enqueue(customer);
        enqueue(next);
      }
    }
  }
}

void LocalSearch::enqueue(int visit) {
  if (!plan_.is_depot(visit) && !queued_[visit]) {
    queued_[visit] = true;
    queue_.push_back(visit);
  }
}

// A string moves to the other route, in exchange for none (relocate, or-opt) or for some (swap, cross).
bool LocalSearch::between_routes(int from, int to) {
  const int loose_end = plan_[to].before;
  const int loose_start = plan_[from].after;
  if (cross(from, loose_end, -plan_.data.tolerance)) {
    enqueue(loose_end);
    enqueue(loose_start);
    return true;
  }
  // The visits up to some steps away in one direction, and then 0 for those beyond the depot.
  const auto trail = [&](int visit, int Visit::* step) {
    std::array<int, kLongestString + 2> visits{visit};
    for (int k = 0; k <= kLongestString && !plan_.is_depot(visits[k]); ++k)
      visits[k + 1] = plan_[visits[k]].*step;
    return visits;
  };
  const auto before_from = trail(from, &Visit::before);
  const auto after_from = trail(from, &Visit::after);
  const auto before_to = trail(to, &Visit::before);
  const auto after_to = trail(to, &Visit::after);
  for (int moved = 1; moved <= kLongestString; ++moved)
    for (int back = 0; back <= moved; ++back) {
      if (before_from[moved] && before_to[back + 1] &&
          exchange({before_from[moved], after_from[1]}, {before_to[back + 1], to}))
        return true;
      if (after_to[moved] && after_from[back + 1] &&
          exchange({before_to[1], after_to[moved]}, {from, after_from[back + 1]}))
        return true;
    }
  return false;
}

bool LocalSearch::exchange(Stretch one, Stretch other) {
  // What it costs to join the ends of `gap` to `string`, less what its own joins cost.
  const auto change = [&](Stretch gap, Stretch string) {
    const int inmost = plan_[gap.first].before;
    const int head = plan_[string.last].after;
    const double old = plan_[gap.last].leg_cost + (inmost == gap.last ? 0 : plan_[inmost].leg_cost);
    if (head == string.first) return cost(gap.last, gap.first) - old;
    return cost(gap.last, head) + cost(plan_[string.first].before, gap.first) - old;
  };
  if (!gains(change(one, other) + change(other, one))) return false;
  one_.clear();
  plan_.copy(one, one_);
  other_.clear();
  plan_.copy(other, other_);
  if (!tester_.allows_both(plan_, {other.last, one_, other.first}, {one.last, other_, one.first}))
    return false;
  enqueue(one.last);
  enqueue(one.first);
  enqueue(other.last);
  enqueue(other.first);
  plan_.exchange(one, other);
  return true;
}

bool LocalSearch::cross(int last, int other_last, double most) {
  const Visit& a = plan_[last];
  const Visit& b = plan_[other_last];
  return b.leaves <= plan_[a.after].latest &&
         cost(last, b.after) + cost(other_last, a.after) - a.leg_cost - b.leg_cost < most &&
         swap_tails(last, other_last);
}

bool LocalSearch::swap_tails(int last, int other_last) {
  const Visit a = plan_[last];
  const Visit b = plan_[other_last];
  if (!tester_.allows_both(plan_, {last, {}, b.after}, {other_last, {}, a.after})) return false;
  plan_.exchange({last, plan_.end(a.truck)}, {other_last, plan_.end(b.truck)});
  return true;
}

// Sets `path_` and `places_` to this truck's route, unless they hold it already.
void LocalSearch::lay_out(int truck) {
  const RouteHash hash = plan_.route(truck).hash;
  if (std::exchange(path_hash_, hash) == hash && path_[0] == plan_.start(truck)) return;
  path_.assign(1, plan_.start(truck));
  plan_.copy(truck, path_);
  for (int place = 1; place < std::ssize(path_); ++place) places_[path_[place]] = place;
  path_.push_back(plan_.end(truck));
}

bool LocalSearch::within_route(int from, int to) {
  if (to == from + 1) return false;
  for (int moved = 1; moved <= kLongestString; ++moved) {
    // Of a string that ends at `from`, or starts at `to`.
    const int before = from - moved;
    const int after = to + moved;
    if (from < to) {
      if (before >= 0 && shift(before, from + 1, to)) return true;
      if (after < std::ssize(path_) && shift(from, to, after)) return true;
    } else {
      if (before >= to && shift(to - 1, before + 1, from + 1)) return true;
      if (after <= from && shift(to - 1, after, from + 1)) return true;
    }
  }
  return from < to && (reverse(from, to + 1) || reverse(from - 1, to));
}

// Of the visits between `last` and `first`, those from `split` on go ahead of the others.
bool LocalSearch::shift(int last, int split, int first) {
  const auto join = [&](int from, int to) {
    return cost(path_[from], path_[to]) - plan_[path_[from]].leg_cost;
  };
  if (!gains(join(last, split) + join(first - 1, last + 1) + join(split - 1, first))) return false;
  one_.assign(&path_[last + 1], &path_[first]);
  std::ranges::rotate(one_, one_.begin() + (split - last - 1));
  return rewrite(last, first);
}

// 2-opt. Its gain is first reckoned as if the legs in between cost the same both ways.
bool LocalSearch::reverse(int last, int first) {
  const auto join = [&](int from, int to) { return cost(path_[from], path_[to]); };
  const auto leg = [&](int from) { return plan_[path_[from]].leg_cost; };
  double change = join(last, first - 1) + join(last + 1, first) - leg(last) - leg(first - 1);
  if (!gains(change)) return false;
  for (int place = last + 1; place < first - 1; ++place) change += join(place + 1, place) - leg(place);
  if (!gains(change)) return false;
  one_.assign(&path_[last + 1], &path_[first]);
  std::ranges::reverse(one_);
  return rewrite(last, first);
}

// Puts `one_` between two places of the path, if that is legal.
bool LocalSearch::rewrite(int last, int first) {
  const Splice splice{path_[last], one_, path_[first]};
  if (!tester_.allows(plan_, splice)) return false;
  enqueue(splice.last);
  enqueue(splice.first);
  enqueue(one_.front());
  enqueue(one_.back());
  plan_.replace(splice);
  return true;
}

}  // namespace runcut::truck_search
