// What a duty costs. This is the duty kernels' only statement of pay: no other file reads a rate.
//
// Times are in seconds, and costs in the caller's unit. A duty's effective time is its duration less its
// unpaid breaks. For pricing, the caller folds the master's duals into the rates, so a cost here is the part
// of a reduced cost that depends on the duty's times.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "night.hpp"

namespace runcut::duties {

// Pay that is linear in effective time, at a rate that is not negative.
//
// Under the basic limits this is the whole of pay, and effective time is the duration. Under an agreement it
// is the lower bound on `Pay` that the completion bounds rest on. Either way, its use is that it is a sum
// over the parts of a duty, so the cost to come does not depend on the time that has been worked.
struct LinearPay {
  double per_duty, per_second;

  double cost(Seconds effective) const { return per_duty + per_second * effective; }
  // The same, for a duty that has other costs too.
  double cost(Seconds effective, double other_costs) const {
    return per_duty + other_costs + per_second * effective;
  }

  // What so much effective time adds. It is a double, as it may be a sum too large for `Seconds`.
  double for_time(double seconds) const { return per_second * seconds; }

  // A duty with no unpaid time costs `at_start(start) + at_end(end)`.
  double at_start(Seconds start) const { return per_duty - per_second * start; }
  double at_end(Seconds end) const { return per_second * end; }
};

struct PayRates {
  double per_duty;
  double per_paid_second;  // Not negative.
  // What each second of effective time earns from the duals of limits on the average effective time. A least
  // average makes it positive, and a most negative.
  double credit_per_second;
};

// Each second beyond `after` is paid `premium` times over again.
struct Tier {
  double after, premium;
};

// Premiums are shares of the rate for a paid second. None is negative, and they add up.
struct Premiums {
  std::vector<Tier> overtime;  // On effective time.
  std::vector<Tier> spread;    // On the duration.
  NightWindow night;
  double night_premium = 0;  // On effective time in that window.
};

// What a duty type says that bears on pay.
struct PayTerms {
  Seconds guaranteed;      // The least time that is paid.
  Seconds min_duration;    // A shorter duty is lengthened by standby, which is effective time.
  Seconds most_effective;  // No legal duty has more.
  const Premiums* premiums;
};

// Pay without the night premium, for a duty that has all the standby that makes it cheaper. It never falls as
// the duty grows, so lower bounds on a duty's times give one on its pay. It is a sum of ramps, which is quick
// to work out.
struct RisingPay {
  // Each second beyond `after` adds `per_second`.
  struct Ramp {
    double after, per_second;
  };

  double least;
  std::vector<Ramp> on_effective, on_duration;
};

// Pay under an agreement is the sum of three parts: `for_effective`, `for_spread` and `for_night`.
//
// The search is exact because pay has the properties below. A change to it must keep each of them true, or
// change the code that is named beside it.
//
//   1. Each part depends on one measure of the duty: its effective time, its duration or its night time.
//      Dominance compares labels in each of the three (agreement/dominance.hpp).
//   2. `for_effective` is convex, and least at `best_effective`. So there is one best amount of standby,
//   which is
//      chosen when the duty ends (Extension::finish). The other parts never fall as a duty grows, so the
//      quickest way home is the best (Search::finish).
//   3. With standby chosen so, `for_effective` is still convex in the time worked. So a label that has worked
//      less keeps at least its present lead, `certain_cost`, however both go on. One that has worked more
//      loses at most `most_for_time` of the difference. `for_spread` is convex too, so an earlier start costs
//      the most in the duty that ends the latest.
//   4. It is never below `lower_bound` plus `for_night`, on which the completion bounds are built, nor below
//      `rising` plus `for_night`, on which agreement/last_piece.hpp is.
class Pay {
 public:
  Pay(const PayRates& rates, const PayTerms& terms)
      : rates_(rates),
        terms_(terms),
        paid_anyway_(std::max(terms.min_duration, terms.guaranteed)),
        least_rate_(std::max(0.0, rates.per_paid_second - std::max(0.0, rates.credit_per_second))),
        most_rate_(rates.per_paid_second - std::min(0.0, rates.credit_per_second)) {
    const auto consider = [&](double corner) {
      const auto effective = static_cast<Seconds>(std::min<double>(corner, terms.most_effective));
      if (for_effective(effective) < for_effective(best_effective_)) best_effective_ = effective;
    };
    consider(terms.guaranteed);
    for (const Tier& tier : terms.premiums->overtime) {
      most_rate_ += rates.per_paid_second * tier.premium;
      consider(std::floor(tier.after));
      consider(std::ceil(tier.after));
    }
    consider(terms.most_effective);
  }

  // The fixed cost, the paid time and the overtime.
  double for_effective(Seconds effective) const {
    const double paid =
        std::max(effective, terms_.guaranteed) + premium_time(terms_.premiums->overtime, effective);
    return rates_.per_duty + rates_.per_paid_second * paid - rates_.credit_per_second * effective;
  }
  double for_spread(Seconds duration) const {
    return rates_.per_paid_second * premium_time(terms_.premiums->spread, duration);
  }
  double for_night(Seconds night) const {
    return rates_.per_paid_second * terms_.premiums->night_premium * night;
  }

  // The effective time that a shorter duty does best to reach by standby. It is 0 if standby gains nothing.
  Seconds best_effective() const { return best_effective_; }

  // No legal duty costs less than this says. It leaves out the guarantee and the premiums. Where a second
  // earns more than it is paid, the rate is 0 and the most that a duty can earn in that way comes off the
  // fixed part.
  LinearPay lower_bound() const {
    const double net_rate = rates_.per_paid_second - rates_.credit_per_second;
    return {rates_.per_duty - std::max(0.0, -net_rate) * terms_.most_effective, std::max(0.0, net_rate)};
  }

  RisingPay rising() const {
    RisingPay pay{for_effective(best_effective_), {}, {}};
    const auto add = [&](double after, double per_second) {
      after = std::max<double>(after, best_effective_);
      const auto same = std::ranges::find(pay.on_effective, after, &RisingPay::Ramp::after);
      if (same != pay.on_effective.end()) {
        same->per_second += per_second;
      } else if (per_second != 0) {
        pay.on_effective.push_back({after, per_second});
      }
    };
    const double rate = rates_.per_paid_second;
    add(0, -rates_.credit_per_second);
    add(terms_.guaranteed, rate);
    for (const Tier& tier : terms_.premiums->overtime) add(tier.after, rate * tier.premium);
    for (const Tier& tier : terms_.premiums->spread)
      pay.on_duration.push_back({tier.after, rate * tier.premium});
    return pay;
  }

  // For dominance. If two partial duties go on alike, the one that has worked more ends dearer by at least
  // the difference in this. Less time worked is sure to save pay only above the time that is paid anyway.
  double certain_cost(Seconds worked) const { return least_rate_ * std::max(paid_anyway_, worked); }

  // For dominance: the most that so much more effective time can add to `for_effective`.
  double most_for_time(Seconds more) const { return most_rate_ * more; }

  // For dominance: whether, up to this effective time, more of it never adds to `for_effective`.
  bool is_free_up_to(Seconds effective) const {
    return effective <= terms_.guaranteed && premium_time(terms_.premiums->overtime, effective) == 0 &&
           (effective == 0 || rates_.credit_per_second >= 0);
  }

 private:
  static double premium_time(const std::vector<Tier>& tiers, Seconds time) {
    double sum = 0;
    for (const Tier& tier : tiers) sum += tier.premium * std::max(0.0, time - tier.after);
    return sum;
  }

  PayRates rates_;
  PayTerms terms_;
  Seconds paid_anyway_;
  double least_rate_;  // What a second beyond `paid_anyway_` adds at least.
  double most_rate_;   // What any second adds at most.
  Seconds best_effective_ = 0;
};

}  // namespace runcut::duties
