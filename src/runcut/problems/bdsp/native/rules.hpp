// The Austrian rules of a `bdsp` file, followed leg by leg. Times are minutes.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace runcut::bdsp {

inline constexpr int kLatest = 20'000;  // Either side of 0, so that times fit 16 bits.
inline constexpr int kMostSpan = 840, kMostDriving = 540, kMostStint = 240, kMostWork = 600;
inline constexpr int kRest = 15, kLongRest = 30, kSplit = 180, kRestDue = 360;
inline constexpr int kLongWork = 540, kRestForLongWork = 45;
inline constexpr int kPaidEdge = 120, kCentreEdge = 180, kMostUnpaid = 90, kMostUnpaidOffCentre = 60;
inline constexpr int kLeastPaid = 390, kWorkWeight = 2, kChangeCost = 30, kSplitCost = 180;

struct Leg {
  std::int32_t origin, destination, start, end, tour;
  std::int32_t sign_on, sign_off;  // If a duty starts or ends with it.

  int driving() const { return end - start; }
};

// From the end of one leg to the start of another.
struct Link {
  int gap, ride;
  bool change, possible;

  int free() const { return gap - ride; }
  bool splits() const { return free() >= kSplit; }
  bool rests() const { return free() >= kRest && !splits(); }
  int cost() const { return gap + ride + kChangeCost * change + kSplitCost * splits(); }
};

// A duty up to the end of a leg. All of its cost but the pay for work is a sum over its legs and links.
struct Shift {
  // Whether a rest is unpaid is open until the duty has gone on for two more hours. Eight rests fit in those.
  struct Recent {
    std::uint8_t ended_ago, length;
  };
  static constexpr std::int16_t kNoCentre = 30'000;

  std::int16_t start, now;
  std::int16_t origin;  // The start, put off by the splits.
  std::int16_t driving, stint;
  std::int16_t centred_from = kNoCentre;  // A duty that ends then or later has a rest in its centre.
  std::uint8_t pauses = 0;                // Towards the stint's end: none, 15 minutes, 20 minutes, or two.
  std::uint8_t rested = 0;                // Counted as far as any rule asks, like the next two.
  std::uint8_t settled = 0, earned = 0;   // Unpaid rest: before the recent rests, and with all of them.
  bool long_rest = false;
  std::uint8_t recent_count = 0;
  std::array<Recent, 8> recent{};

  Shift() = default;
  explicit Shift(const Leg& first)
      : start(first.start - first.sign_on),
        now(first.end),
        origin(start),
        driving(first.driving()),
        stint(driving) {}

  // False if no legal duty begins like this. The limit on all driving is left to the caller.
  bool alive() const {
    const int age = now - origin;
    return stint <= kMostStint && now - start <= kMostSpan && age - earned <= kMostWork &&
           (rested || age <= kRestDue);
  }

  // The link is possible, and the leg ends within the longest span.
  void add(const Link& link, const Leg& leg) {
    const bool fresh = link.gap >= (pauses == 3 ? 15 : pauses == 2 ? 20 : 30);
    stint = (fresh ? 0 : stint) + leg.driving();
    pauses = fresh ? 0 : link.gap < 15 ? pauses : pauses ? 3 : link.gap < 20 ? 1 : 2;
    driving += leg.driving();

    const int before = recent_count;
    recent_count = 0;
    for (int k = 0; k < before; ++k) remember(now - recent[k].ended_ago, recent[k].length, leg.end);
    if (link.splits()) origin += link.free();
    if (link.rests()) rest(link.free(), leg.end);
    now = leg.end;
  }

  // Before any cap, for a duty that ends at some time from now on.
  int unpaid(int end) const {
    int sum = settled;
    for (const Recent& rest : recents()) {
      const int part = std::min<int>(rest.length, end - kPaidEdge - began(rest));
      sum += part >= kRest ? part : 0;
    }
    return sum;
  }

  // The rest of the cost, if the duty may end with this leg.
  std::optional<int> closing_cost(const Leg& last) const {
    const int end = now + last.sign_off;
    const int cap = !long_rest ? 0 : end >= centred_from ? kMostUnpaid : kMostUnpaidOffCentre;
    const int work = end - origin - std::min(cap, unpaid(end));
    if (end - start > kMostSpan || driving > kMostDriving || work > kMostWork) return {};
    if ((work >= kRestDue && !long_rest) || (work > kLongWork && rested < kRestForLongWork)) return {};
    return last.sign_off + kWorkWeight * std::max(work, kLeastPaid);
  }

  // Whether every way to go on from the other, at the same leg, is open to this one with no more work. The
  // limit on all driving is again left out. Both have the same `pauses`: nearer a stint's end is not better.
  bool outdoes(const Shift& other) const {
    if (origin < other.origin || start < other.start || stint > other.stint || rested < other.rested ||
        long_rest < other.long_rest)
      return false;
    const int lead = origin - other.origin;
    if (lead >= kMostUnpaid) return true;
    const bool later = start > other.start;
    const bool off_centre =
        centred_from > std::max(other.centred_from, now) || (later && now < start + kCentreEdge);
    if (off_centre && lead < kMostUnpaid - kMostUnpaidOffCentre) return false;
    // While its first two hours last, it loses what the other earns, and a remainder that is too short.
    const int to_lose = start + kPaidEdge - std::max<int>(now, other.start + kPaidEdge);
    const int spare = lead - (to_lose > 0 ? to_lose + kRest - 1 : 0);
    const auto keeps_up = [&](int end) {
      end = std::max<int>(end, now);
      return unpaid(end) + spare >= std::min(other.unpaid(end), kMostUnpaid);
    };
    // It is furthest behind just before one of its rests counts, as one of the other's does, or in the end.
    return keeps_up(now + kPaidEdge) &&
           std::ranges::all_of(recents(),
                               [&](Recent r) { return keeps_up(began(r) + kPaidEdge + kRest - 1); }) &&
           std::ranges::all_of(other.recents(),
                               [&](Recent r) { return keeps_up(began(r) + kPaidEdge + kRest); });
  }

 private:
  std::span<const Recent> recents() const { return {recent.data(), recent_count}; }
  int began(const Recent& rest) const { return now - rest.ended_ago - rest.length; }

  void rest(int length, int then) {
    const int end = now + length, centre = std::max<int>(now, start + kCentreEdge);
    rested = std::min(rested + length, kRestForLongWork);
    long_rest |= length >= kLongRest;
    if (end - centre >= kLongRest)
      centred_from = std::min<int>(centred_from, centre + kLongRest + kCentreEdge);
    if (const int part = end - std::max<int>(now, start + kPaidEdge); part >= kRest) {
      earned = std::min(earned + part, kMostUnpaid);
      remember(end, part, then);
    }
  }

  void remember(int end, int length, int then) {
    if (then - end >= kPaidEdge)
      settled = std::min(settled + length, kMostUnpaid);
    else
      recent[recent_count++] = {std::uint8_t(then - end), std::uint8_t(length)};
  }
};

// Each leg is a row of the master. Distances are by pairs of places, and belong to the caller.
struct Timetable {
  std::vector<Leg> legs;
  std::span<const std::int32_t> distances;
  int places;

  int distance(int from, int to) const { return distances[std::size_t(from) * places + to]; }

  Link link(const Leg& from, const Leg& to) const {
    const int gap = to.start - from.end, way = distance(from.destination, to.origin);
    const bool moves = from.destination != to.origin, change = from.tour != to.tour;
    return {gap, moves ? way : 0, change, gap >= (moves || change ? way : 0)};
  }

  // Of the duty that has these legs in this order, if that is legal.
  std::optional<int> cost(std::span<const std::int32_t> rows) const {
    const Leg* last = &legs[rows.front()];
    Shift shift(*last);
    int sum = last->sign_on + last->driving();
    for (std::int32_t row : rows.subspan(1)) {
      const Leg& leg = legs[row];
      const Link step = link(*last, leg);
      if (!shift.alive() || !step.possible || leg.end - shift.start > kMostSpan) return {};
      shift.add(step, leg);
      sum += step.cost() + leg.driving();
      last = &leg;
    }
    const auto closing = shift.alive() ? shift.closing_cost(*last) : std::nullopt;
    return closing ? std::optional(sum + *closing) : std::nullopt;
  }
};

}  // namespace runcut::bdsp
