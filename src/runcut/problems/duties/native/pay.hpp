// What a duty costs. This is the duty kernels' only statement of pay: no other file reads a rate.
//
// Times are in seconds, and costs in the caller's unit. A duty's effective time is its duration less its
// unpaid breaks. For pricing, the caller folds the master's duals into the rates, so a cost here is the part
// of a reduced cost that depends on the duty's times.
#pragma once

#include <algorithm>

#include "transfers.hpp"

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

// What a duty type says that bears on pay.
struct PayTerms {
  Seconds guaranteed;      // The least time that is paid.
  Seconds min_duration;    // A shorter duty is lengthened by standby, which is effective time.
  Seconds most_effective;  // No legal duty has more.
};

// Pay under an agreement: a duty is paid for its effective time, or for the guarantee if that is more.
//
// The search is exact because pay has the properties below. A change to `cost` must keep each of them true,
// or change the code that is named beside it.
//
//   1. It depends on the duty's times only through its effective time. So dominance compares the time worked
//      so far, and not when it was worked (agreement/dominance.hpp).
//   2. It is convex in effective time, and least at `best_effective`. So there is one best amount of standby,
//      which is chosen when the duty ends (Extension::finish). With that choice made, more time worked
//      never makes a duty cheaper, so the quickest way home is the best (Search::finish).
//   3. With standby chosen so, the cost of a duty is still convex in the time worked. So a label that has
//      worked less keeps at least its present lead, `certain_cost`, however both go on. One that has worked
//      more loses at most `most_for_time` of the difference.
//   4. It is never below `lower_bound`, on which the completion bounds are built.
class Pay {
 public:
  Pay(const PayRates& rates, const PayTerms& terms)
      : rates_(rates),
        terms_(terms),
        paid_anyway_(std::max(terms.min_duration, terms.guaranteed)),
        least_rate_(std::max(0.0, rates.per_paid_second - std::max(0.0, rates.credit_per_second))),
        most_rate_(rates.per_paid_second - std::min(0.0, rates.credit_per_second)) {}

  // Of a complete duty, whose tasks and legs add `other_costs`.
  double cost(Seconds effective, double other_costs) const {
    const Seconds paid = std::max(effective, terms_.guaranteed);
    return rates_.per_duty + other_costs + rates_.per_paid_second * paid -
           rates_.credit_per_second * effective;
  }

  // The effective time that a shorter duty does best to reach by standby. It is 0 if standby gains nothing.
  Seconds best_effective() const {
    if (rates_.credit_per_second <= 0) return 0;
    if (rates_.credit_per_second > rates_.per_paid_second) return terms_.most_effective;
    return std::min(terms_.guaranteed, terms_.most_effective);
  }

  // No legal duty costs less than this says. It leaves out the guarantee. Where a second earns more than it
  // is paid, the rate is 0 and the most that a duty can earn in that way comes off the fixed part.
  LinearPay lower_bound() const {
    const double net_rate = rates_.per_paid_second - rates_.credit_per_second;
    return {rates_.per_duty - std::max(0.0, -net_rate) * terms_.most_effective, std::max(0.0, net_rate)};
  }

  // For dominance. If two partial duties go on alike, the one that has worked more ends dearer by at least
  // the difference in this. Less time worked is sure to save pay only above the time that is paid anyway.
  double certain_cost(Seconds worked) const { return least_rate_ * std::max(paid_anyway_, worked); }

  // For dominance: the most that so much more effective time can add to the cost of any duty.
  double most_for_time(Seconds more) const { return most_rate_ * more; }

  // For dominance: whether, up to this effective time, more of it never makes a duty dearer.
  bool is_free_up_to(Seconds effective) const {
    return effective <= terms_.guaranteed && (effective == 0 || rates_.credit_per_second >= 0);
  }

 private:
  PayRates rates_;
  PayTerms terms_;
  Seconds paid_anyway_;
  double least_rate_;  // What a second beyond `paid_anyway_` adds at least.
  double most_rate_;   // What any second adds at most.
};

}  // namespace runcut::duties
