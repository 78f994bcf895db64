// The Austrian rules of a `bdsp` file, as the resources of a duty that grows leg by leg. Pricing and
// annealing both use them; docs/bdsp.md defines the terms, and check.py states the same rules on its own.
//
// Times are whole minutes, and so are costs. A duty's age is its length so far, less its splits. Its work is
// its age less its unpaid rest, which is known only at its end: a rest in the last two hours is paid.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace runcut::bdsp {

inline constexpr int kLatest = 20'000;  // Either side of 0, so that times fit 16 bits.
// The limits and the costs are those of Kletzander and Musliu (2020).
inline constexpr int kMostSpan = 840, kMostDriving = 540, kMostUnbrokenDriving = 240, kMostWork = 600;
// The shortest rest, long rest and split, and the age by which a rest must begin.
inline constexpr int kRest = 15, kLongRest = 30, kSplit = 180, kRestDue = 360;
inline constexpr int kLongWork = 540, kRestForLongWork = 45;
// Rest within kPaidEdge of a duty's start or end is paid. Its centre is kCentreEdge from both.
inline constexpr int kPaidEdge = 120, kCentreEdge = 180, kMostUnpaid = 90, kMostUnpaidOffCentre = 60;
inline constexpr int kLeastPaid = 390, kWorkWeight = 2, kChangeCost = 30, kSplitCost = 180;

struct Leg {
  std::int32_t origin, destination, start, end, tour;
  std::int32_t sign_on, sign_off;  // The work before and after it, if it is a duty's first or last leg.

  int driving() const { return end - start; }
};

// From the end of one leg to the start of another.
struct Link {
  int gap;
  int ride;     // The part of the gap in which the driver travels.
  bool change;  // Whether the second leg is on another bus.
  bool possible;

  int free() const { return gap - ride; }
  bool splits() const { return free() >= kSplit; }
  bool rests() const { return free() >= kRest && !splits(); }
  int cost() const { return gap + ride + kChangeCost * change + kSplitCost * splits(); }
};

// A duty up to the end of a leg. All of its cost but the pay for work is a sum over its legs and links.
struct PartialDuty {
  // Whether a rest is unpaid is open until the duty has gone on for two more hours. Eight rests fit in those.
  struct RecentRest {
    std::uint8_t ended_ago, length;
  };
  static constexpr std::int16_t kNoCentre = 30'000;

  std::int16_t start, now;  // It signed on at `start`, and its last leg ended at `now`.
  std::int16_t origin;      // The start plus the length of the splits, so that its age is `now - origin`.
  std::int16_t driving, unbroken_driving;  // In all, and since the last whole break.
  std::int16_t centred_from = kNoCentre;   // A duty that ends then or later has a rest in its centre.
  std::uint8_t pauses = 0;  // The parts of a break so far: none, one of 15 minutes, one of 20, or two.
  std::uint8_t rested = 0;  // All rest. It and the next two stop at the most that any rule asks about.
  std::uint8_t unpaid_for_sure = 0, unpaid_at_most = 0;  // Without and with the recent rests.
  bool long_rest = false;
  std::uint8_t recent_count = 0;
  std::array<RecentRest, 8> recent{};

  PartialDuty() = default;
  explicit PartialDuty(const Leg& first)
      : start(first.start - first.sign_on),
        now(first.end),
        origin(start),
        driving(first.driving()),
        unbroken_driving(driving) {}

  // False if no legal duty begins like this. The limit on all driving is left to the caller.
  bool may_go_on() const {
    const int age = now - origin;
    return unbroken_driving <= kMostUnbrokenDriving && now - start <= kMostSpan &&
           age - unpaid_at_most <= kMostWork && (rested || age <= kRestDue);
  }

  // Appends a leg. The link to it must be possible, and the leg must end within the longest span.
  void add(const Link& link, const Leg& leg) {
    const bool fresh = link.gap >= (pauses == 3 ? 15 : pauses == 2 ? 20 : 30);
    unbroken_driving = (fresh ? 0 : unbroken_driving) + leg.driving();
    pauses = fresh ? 0 : link.gap < 15 ? pauses : pauses ? 3 : link.gap < 20 ? 1 : 2;
    driving += leg.driving();

    const int before = recent_count;
    recent_count = 0;
    for (int k = 0; k < before; ++k) remember(now - recent[k].ended_ago, recent[k].length, leg.end);
    if (link.splits()) origin += link.free();
    if (link.rests()) rest(link.free(), leg.end);
    now = leg.end;
  }

  // The unpaid rest so far, before its cap, if the duty ends at the time `end`, which is not before now.
  int unpaid(int end) const {
    int sum = unpaid_for_sure;
    for (const RecentRest& rest : recents()) {
      const int part = std::min<int>(rest.length, end - kPaidEdge - began(rest));
      sum += part >= kRest ? part : 0;
    }
    return sum;
  }

  // The cost of signing off and the pay for work, if the duty may end with this leg.
  std::optional<int> closing_cost(const Leg& last) const {
    const int end = now + last.sign_off;
    const int cap = !long_rest ? 0 : end >= centred_from ? kMostUnpaid : kMostUnpaidOffCentre;
    const int work = end - origin - std::min(cap, unpaid(end));
    if (end - start > kMostSpan || driving > kMostDriving || work > kMostWork) return {};
    if ((work >= kRestDue && !long_rest) || (work > kLongWork && rested < kRestForLongWork)) return {};
    return last.sign_off + kWorkWeight * std::max(work, kLeastPaid);
  }

  // Whether every way to go on from the other, at the same leg, is open to this one with no more work. The
  // limit on all driving is again left out. Both have the same `pauses`: more parts of a break are not always
  // better, as a break that is completed early is followed by a longer stretch of driving.
  bool dominates(const PartialDuty& other) const {
    if (origin < other.origin || start < other.start || unbroken_driving > other.unbroken_driving ||
        rested < other.rested || long_rest < other.long_rest)
      return false;
    // It is younger by `lead`, which must make up for any unpaid rest that only the other can get.
    const int lead = origin - other.origin;
    if (lead >= kMostUnpaid) return true;
    const bool later = start > other.start;
    const bool off_centre =
        centred_from > std::max(other.centred_from, now) || (later && now < start + kCentreEdge);
    if (off_centre && lead < kMostUnpaid - kMostUnpaidOffCentre) return false;
    // If it started later, a coming rest may be paid for it and unpaid for the other. What is left of
    // that rest may then be too short to count.
    const int to_lose = start + kPaidEdge - std::max<int>(now, other.start + kPaidEdge);
    const int spare = lead - (to_lose > 0 ? to_lose + kRest - 1 : 0);
    const auto keeps_up = [&](int end) {
      end = std::max<int>(end, now);
      return unpaid(end) + spare >= std::min(other.unpaid(end), kMostUnpaid);
    };
    // Unpaid rest grows with the duty's end, so it is enough to test the ends at which this one is furthest
    // behind: just before one of its rests counts, as one of the other's begins to, and when all count.
    return keeps_up(now + kPaidEdge) &&
           std::ranges::all_of(recents(),
                               [&](RecentRest r) { return keeps_up(began(r) + kPaidEdge + kRest - 1); }) &&
           std::ranges::all_of(other.recents(),
                               [&](RecentRest r) { return keeps_up(began(r) + kPaidEdge + kRest); });
  }

 private:
  std::span<const RecentRest> recents() const { return {recent.data(), recent_count}; }
  int began(const RecentRest& rest) const { return now - rest.ended_ago - rest.length; }

  // Counts a rest that begins now, and is followed by a leg that ends at `then`.
  void rest(int length, int then) {
    const int end = now + length, centre = std::max<int>(now, start + kCentreEdge);
    rested = std::min(rested + length, kRestForLongWork);
    long_rest |= length >= kLongRest;
    if (end - centre >= kLongRest)
      centred_from = std::min<int>(centred_from, centre + kLongRest + kCentreEdge);
    if (const int part = end - std::max<int>(now, start + kPaidEdge); part >= kRest) {
      unpaid_at_most = std::min(unpaid_at_most + part, kMostUnpaid);
      remember(end, part, then);
    }
  }

  // Keeps a rest among the recent ones, unless it ended so long before `then` that it is surely unpaid.
  void remember(int end, int length, int then) {
    if (then - end >= kPaidEdge)
      unpaid_for_sure = std::min(unpaid_for_sure + length, kMostUnpaid);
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

  // The cost of the duty that has these legs in this order, if it is legal.
  std::optional<int> cost(std::span<const std::int32_t> rows) const {
    const Leg* last = &legs[rows.front()];
    PartialDuty duty(*last);
    int sum = last->sign_on + last->driving();
    for (std::int32_t row : rows.subspan(1)) {
      const Leg& leg = legs[row];
      const Link step = link(*last, leg);
      if (!duty.may_go_on() || !step.possible || leg.end - duty.start > kMostSpan) return {};
      duty.add(step, leg);
      sum += step.cost() + leg.driving();
      last = &leg;
    }
    const auto closing = duty.may_go_on() ? duty.closing_cost(*last) : std::nullopt;
    return closing ? std::optional(sum + *closing) : std::nullopt;
  }
};

}  // namespace runcut::bdsp
