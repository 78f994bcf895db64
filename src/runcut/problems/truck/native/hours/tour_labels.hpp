// The labelling along a tour: the undominated states after one call are extended over the next, once for each
// of its windows. Times are whole seconds.
//
// With a limit on the states at a call, it keeps the most promising and tries only the nearest windows. It
// may then miss the cheapest schedule, or all of them, but what it finds is legal.
#pragma once

#include "fleet_times.hpp"
#include "leg_scheduler.hpp"
#include "tour_selector.hpp"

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
    if (call_->route_ends - driver.route.due > terms.max_duration) return;
    if (cost_of(terms, driver) + terms.paid_cost * call_->work_left > cutoff_) return;
    if (call_->ends_route) time_return(*hours_, terms, driver);
    if (ends_tour_ && !may_end(*hours_, driver)) return;
    driver.colocated |= call_->is_empty_loading();  // No rest can follow it, so none may displace the state.
    served_ = true;
    // To compare all of many states costs more than to choose a few and compare those.
    if (ends_tour_ || width_ >= kWideWidth || kept_->size() <= 2 * width_) {
      for (const Label& other : *kept_)
        if (displaces(other.driver, driver)) return;
      std::erase_if(*kept_, [&](const Label& other) { return displaces(driver, other.driver); });
    }
    kept_->push_back({driver, parent_, steps});
  }
  TourTerms terms;
  [[no_unique_address]] Steps steps;

  bool is_complete = true;  // Whether the last run lost nothing to its `width`.
  std::int64_t work = 0;    // In the units of the search's `Rebuilt::work`.

 private:
  static constexpr int kWorkPerState = 25;
  static constexpr std::size_t kWideWidth = 32;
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
    return {
        .drive = call.drive,
        .opens = 0,
        .closes = 0,
        .service = call.service,
        .horizon = calls.back().latest + calls.back().service,
        .first = k > 0 && calls[k - 1].is_empty_loading(),
        .last = false,
        .colocated = hours_->approach && k + 1 < calls.size() && calls[k + 1].drive == 0 && !call.ends_route,
        .begins_route = call.begins_route,
        .at_depot = call.at_depot,
        .hasty = width_ < kWideWidth,
        .work_ahead = call.drive + call.service + call.work_left};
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

  void thin() {
    if (kept_->size() <= width_) return;
    is_complete = false;
    drivers_.clear();
    for (const Label& label : *kept_) drivers_.push_back(&label.driver);
    std::size_t count = 0;
    for (const std::uint32_t index : selector_.choose(*hours_, terms, *call_, drivers_, width_))
      std::swap((*kept_)[count++], (*kept_)[index]);
    kept_->resize(count);
  }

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
  std::vector<const TourState*> drivers_;
  TourSelector selector_;
};

}  // namespace runcut::truck
