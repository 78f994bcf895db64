// The labelling along a tour: the undominated states after one call are extended over the next, once for each
// of its windows. Times are whole seconds.
//
// With a limit on the states at a call, it keeps the most promising and tries only the nearest windows. It
// may then miss the cheapest schedule, or all of them, but what it finds is legal. The weights here only
// steer that choice.
#pragma once

#include "fleet_times.hpp"
#include "leg_scheduler.hpp"
#include "state_selector.hpp"

namespace runcut::truck {

inline constexpr std::size_t kEveryState = std::size_t{1} << 30;

// If `Traced`, each state keeps the steps that lead to it.
template <bool Traced>
class TourLabels {
 public:
  using State = TourState;
  static constexpr bool kTraced = Traced;

  struct NoSteps {};
  using Steps = std::conditional_t<Traced, std::vector<Step>, NoSteps>;
  struct Label {
    TourState driver;
    std::uint32_t parent;  // Among the labels of the call before.
    [[no_unique_address]] Steps steps;
  };
  using Labels = std::vector<Label>;

  // Labels the calls, dropping states that must cost more than `cutoff`. Returns the states that end the
  // tour.
  const Labels& run(const Hours& hours, const TourTerms& tour_terms, const std::vector<Call>& calls,
                    std::size_t width, double cutoff) {
    hours_ = &hours;
    terms = tour_terms;
    width_ = width;
    cutoff_ = cutoff;
    is_complete = true;
    if (layers_.size() < calls.size()) layers_.resize(calls.size());
    for (std::size_t k = 0;; ++k) {
      call_ = &calls[k];
      ends_tour_ = k + 1 == calls.size();
      kept_ = &layers_[k];
      kept_->clear();
      if (k == 0)
        begin(leg_to(calls, k));
      else
        extend(layers_[k - 1], leg_to(calls, k));
      if (kept_->empty() || ends_tour_) return *kept_;
      thin();
    }
  }

  const Labels& labels_after(std::size_t call) const { return layers_[call]; }

  // For `LegScheduler`, whose sink this is.
  void take(TourState driver) {
    work += kWorkPerState;
    if (driver.route.elapsed + call_->route_left > terms.max_duration) return;
    if (cost_of(terms, driver) + terms.paid_cost * call_->work_left > cutoff_) return;
    if (call_->ends_route) time_return(*hours_, terms, driver);
    if (ends_tour_ && !may_end(*hours_, driver)) return;
    served_ = true;
    for (const Label& other : *kept_)
      if (displaces(other.driver, driver)) return;
    std::erase_if(*kept_, [&](const Label& other) { return displaces(driver, other.driver); });
    kept_->push_back({driver, parent_, steps});
  }
  TourTerms terms;
  [[no_unique_address]] Steps steps;

  bool is_complete = true;  // Whether the last run lost nothing to its `width`.
  std::int64_t work = 0;    // In the units of the search's `Rebuilt::work`.

 private:
  static constexpr int kWorkPerState = 25;
  // Of the windows that a driver must wait for. The second lets a rest last until the day of the next
  // customers.
  static constexpr int kAwaitedWindows = 2;

  // At the end of the tour, only its figures count.
  bool displaces(const TourState& a, const TourState& b) const {
    if (!ends_tour_) return dominates(*hours_, terms, a, b);
    return a.time <= b.time && a.paid_before <= b.paid_before && a.nights <= b.nights &&
           a.away_before <= b.away_before;
  }

  // The leg without its window.
  Leg leg_to(const std::vector<Call>& calls, std::size_t k) const {
    const Call& call = calls[k];
    const bool follows_no_work =
        k > 0 && calls[k - 1].begins_route && calls[k - 1].at_depot && !calls[k - 1].service;
    return {
        .drive = call.drive,
        .opens = 0,
        .closes = 0,
        .service = call.service,
        .horizon = calls.back().latest + calls.back().service,
        .first = follows_no_work,
        .last = false,
        .colocated = hours_->approach && k + 1 < calls.size() && calls[k + 1].drive == 0 && !call.ends_route,
        .begins_route = call.begins_route,
        .at_depot = call.at_depot};
  }

  void open(Leg& leg, const Window& window) const {
    leg.opens = call_->begins_route ? std::max(window.opens, call_->earliest) : window.opens;
    leg.closes = std::min(window.closes, call_->latest);
    // The time between two routes may be drawn out to any length, so that the second need not wait.
    leg.longest_wait =
        call_->begins_route ? kUnlimited : leg.opens - call_[-1].earliest - call_[-1].service - leg.drive;
  }

  void begin(Leg leg) {
    parent_ = 0;
    for (const Window& window : call_->windows) {
      open(leg, window);
      LegScheduler scheduler(*hours_, leg, *this);
      each_start(*hours_, first_driver(*hours_, leg.opens), leg.opens, leg.closes,
                 [&](const DriverState& driver) { scheduler.begin_tour({driver}); });
    }
  }

  void extend(const Labels& before, Leg leg) {
    awaited_.assign(before.size(), 0);
    for (const Window& window : call_->windows) {
      open(leg, window);
      LegScheduler scheduler(*hours_, leg, *this);
      bool goes_on = false;
      for (parent_ = 0; parent_ < before.size(); ++parent_) {
        if (awaited_[parent_] == kAwaitedWindows) {
          is_complete = false;
          continue;
        }
        goes_on = true;
        const TourState& driver = before[parent_].driver;
        served_ = false;
        scheduler.from(driver);
        work += 2 * kWorkPerState;
        awaited_[parent_] += width_ != kEveryState && served_ && must_wait(driver, leg);
      }
      if (!goes_on) return;
    }
  }

  // Whether no later start of a stopwatch saves the driver from waiting for this window.
  bool must_wait(const TourState& driver, const Leg& leg) const {
    if (terms.is_priced()) return driver.paid.wait_until(leg.opens - leg.drive) > 0;
    if (terms.times_routes()) return driver.route.wait_until(leg.opens - leg.drive) > 0;
    return true;
  }

  // The cost so far, with a guess at the breaks, waits and nights that the state is heading for.
  double outlook(const TourState& driver) const {
    const Hours& hours = *hours_;
    const auto share = [](double used, Time limit) { return limit == kUnlimited ? 0 : used / limit; };
    const Time timely = call_->just_in_time + call_->service;
    double cost = cost_of(terms, driver);
    if (!call_->ends_route) {
      const Time wait = driver.paid.wait_until(timely);
      cost += wait < hours.shortest_rest() ? terms.paid_cost * wait : terms.night_cost;
      cost += terms.away_cost * driver.route.wait_until(timely);
    }
    if (!hours.any()) return cost;
    const Time longest_shift = std::min(hours.driving_window, hours.span_before(hours.rest));
    const double tired =
        std::max(share(driver.driving, hours.max_driving), share(driver.shift, longest_shift));
    const double break_due = share(driver.clock, hours.break_after) * hours.shortest_break();
    return cost + 0.5 * (terms.night_cost * tired + terms.paid_cost * break_due);
  }

  // Takes the cheapest and the readiest states in turn, since the cheapest may all prove late.
  void thin() {
    if (kept_->size() <= width_) return;
    is_complete = false;
    cheapest_.clear();
    readiest_.clear();
    for (std::uint32_t index = 0; index < kept_->size(); ++index) {
      const TourState& driver = (*kept_)[index].driver;
      const double ready = hours_->any() ? readiness(*hours_, driver) : driver.time;
      const Time overrun = driver.route.elapsed +
                           driver.route.wait_until(call_->just_in_time + call_->service) + call_->route_left -
                           terms.max_duration;
      // Unpriced, the second choice is the driver with most room under the limits on a route and a week.
      const double unpriced =
          double(driver.route.elapsed) + driver.since_weekly + driver.on_duty + driver.week_driving;
      cheapest_.push_back({overrun > 0, terms.is_priced() ? outlook(driver) : unpriced, ready, index});
      readiest_.push_back({overrun > 0, ready, 0, index});
    }
    std::ranges::sort(cheapest_);
    std::ranges::sort(readiest_);
    chosen_.assign(kept_->size(), false);
    std::size_t next[2] = {0, 0};
    for (std::size_t turn = 0; turn < width_; ++turn) {
      const std::vector<Rank>& ranks = turn % 2 ? cheapest_ : readiest_;
      std::size_t& place = next[turn % 2];
      while (chosen_[ranks[place].index]) ++place;
      chosen_[ranks[place].index] = true;
    }
    std::size_t count = 0;
    for (std::size_t index = 0; index < kept_->size(); ++index)
      if (chosen_[index]) std::swap((*kept_)[count++], (*kept_)[index]);
    kept_->resize(count);
  }

  struct Rank {
    bool is_too_long;  // If the route ends at its earliest.
    double score, tie;
    std::uint32_t index;
    auto operator<=>(const Rank&) const = default;
  };

  const Hours* hours_ = nullptr;
  std::size_t width_ = 0;
  double cutoff_ = 0;
  const Call* call_ = nullptr;
  bool ends_tour_ = false;
  bool served_ = false;
  std::uint32_t parent_ = 0;
  Labels* kept_ = nullptr;
  std::vector<Labels> layers_;  // By call.
  std::vector<int> awaited_;    // By parent.
  std::vector<Rank> cheapest_, readiest_;
  std::vector<char> chosen_;
};

}  // namespace runcut::truck
