#include "search/descent.hpp"

namespace runcut::truck_search {
namespace {

constexpr int kLongestString = 3;

}  // namespace

void Descent::run(std::span<const int> customers, const Deadline& deadline) {
  for (const int customer : customers) wake(customer);
  while (!queue_.empty()) {
    const int customer = queue_.back();
    queue_.pop_back(), queued_[customer] = false;
    if (!routing_.is_routed(customer) || deadline.passed()) continue;
    for (const Neighbour& follower : routing_.territory.followers[customer]) {
      const int next = follower.customer, truck = routing_[next].truck;
      if (truck < 0) continue;
      routing_.work += 100;
      const bool together = truck == routing_[customer].truck;
      if (together) lay_out(truck);
      if (together ? within_route(places_[customer], places_[next]) : between_routes(customer, next))
        wake(customer), wake(next);
    }
  }
}

void Descent::wake(int visit) {
  if (!routing_.is_depot(visit) && !queued_[visit]) queued_[visit] = true, queue_.push_back(visit);
}

// A string moves to the other route, in exchange for none (relocate, or-opt) or for some (swap, cross).
bool Descent::between_routes(int from, int to) {
  const int loose_end = routing_[to].before, loose_start = routing_[from].after;
  if (cross(from, loose_end, -routing_.territory.tolerance)) return wake(loose_end), wake(loose_start), true;
  // The visits up to some steps away in one direction, and then 0 for those beyond the depot.
  const auto trail = [&](int visit, int Visit::* step) {
    std::array<int, kLongestString + 2> visits{visit};
    for (int k = 0; k <= kLongestString && !routing_.is_depot(visits[k]); ++k)
      visits[k + 1] = routing_[visits[k]].*step;
    return visits;
  };
  const auto before_from = trail(from, &Visit::before), after_from = trail(from, &Visit::after);
  const auto before_to = trail(to, &Visit::before), after_to = trail(to, &Visit::after);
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

bool Descent::exchange(Stretch one, Stretch other) {
  // What it costs to join the ends of `gap` to `string`, less what its own joins cost.
  const auto change = [&](Stretch gap, Stretch string) {
    const int inmost = routing_[gap.first].before, head = routing_[string.last].after;
    const double old = routing_[gap.last].leg + (inmost == gap.last ? 0 : routing_[inmost].leg);
    if (head == string.first) return cost(gap.last, gap.first) - old;
    return cost(gap.last, head) + cost(routing_[string.first].before, gap.first) - old;
  };
  if (!gains(change(one, other) + change(other, one))) return false;
  one_.clear(), routing_.copy(one, one_);
  other_.clear(), routing_.copy(other, other_);
  if (!judge_.allows_both(routing_, {other.last, one_, other.first}, {one.last, other_, one.first}))
    return false;
  wake(one.last), wake(one.first), wake(other.last), wake(other.first);
  routing_.exchange(one, other);
  return true;
}

bool Descent::cross(int last, int other_last, double most) {
  const Visit &a = routing_[last], &b = routing_[other_last];
  return b.leaves <= routing_[a.after].latest &&
         cost(last, b.after) + cost(other_last, a.after) - a.leg - b.leg < most &&
         swap_tails(last, other_last);
}

bool Descent::swap_tails(int last, int other_last) {
  const Visit a = routing_[last], b = routing_[other_last];
  if (!judge_.allows_both(routing_, {last, {}, b.after}, {other_last, {}, a.after})) return false;
  routing_.exchange({last, routing_.end(a.truck)}, {other_last, routing_.end(b.truck)});
  return true;
}

void Descent::lay_out(int truck) {
  const Mark mark = routing_.route(truck).mark;
  if (std::exchange(path_mark_, mark) == mark && path_[0] == routing_.start(truck)) return;
  path_.assign(1, routing_.start(truck));
  routing_.copy(truck, path_);
  for (int place = 1; place < std::ssize(path_); ++place) places_[path_[place]] = place;
  path_.push_back(routing_.end(truck));
}

bool Descent::within_route(int from, int to) {
  if (to == from + 1) return false;
  for (int moved = 1; moved <= kLongestString; ++moved) {
    // Of a string that ends at `from`, or starts at `to`.
    const int before = from - moved, after = to + moved;
    if (from < to ? (before >= 0 && shift(before, from + 1, to)) ||
                        (after < std::ssize(path_) && shift(from, to, after))
                  : (before >= to && shift(to - 1, before + 1, from + 1)) ||
                        (after <= from && shift(to - 1, after, from + 1)))
      return true;
  }
  return from < to && (reverse(from, to + 1) || reverse(from - 1, to));
}

// Of the visits between `last` and `first`, those from `split` on go ahead of the others.
bool Descent::shift(int last, int split, int first) {
  const auto join = [&](int from, int to) {
    return cost(path_[from], path_[to]) - routing_[path_[from]].leg;
  };
  if (!gains(join(last, split) + join(first - 1, last + 1) + join(split - 1, first))) return false;
  one_.assign(&path_[last + 1], &path_[first]);
  std::ranges::rotate(one_, one_.begin() + (split - last - 1));
  return rewrite(last, first);
}

// 2-opt. Its gain is first reckoned as if the legs in between cost the same both ways.
bool Descent::reverse(int last, int first) {
  const auto join = [&](int from, int to) { return cost(path_[from], path_[to]); };
  const auto leg = [&](int from) { return routing_[path_[from]].leg; };
  double change = join(last, first - 1) + join(last + 1, first) - leg(last) - leg(first - 1);
  if (!gains(change)) return false;
  for (int place = last + 1; place < first - 1; ++place) change += join(place + 1, place) - leg(place);
  if (!gains(change)) return false;
  one_.assign(&path_[last + 1], &path_[first]), std::ranges::reverse(one_);
  return rewrite(last, first);
}

bool Descent::rewrite(int last, int first) {
  const Splice splice{path_[last], one_, path_[first]};
  if (!judge_.allows(routing_, splice)) return false;
  wake(splice.last), wake(splice.first), wake(one_.front()), wake(one_.back());
  routing_.replace(splice);
  return true;
}

}  // namespace runcut::truck_search
