// A second completion bound, for a driver whose piece must be the duty's last. It charges the whole of pay.
//
// The tables of completion_bounds.hpp charge time at one rate, so under a guarantee or premiums they are far
// too low for short duties and for long ones. But a last piece can only end after one of the next few tasks
// of its bus. This lists those endings, and takes the cheapest for a driver's own start and time worked.
//
// It keeps the limits on the duration, the effective time and the piece, and that on the stretch for a driver
// who is fresh. It takes the quickest way home. So no legal completion costs less. Times are in seconds.
#pragma once

#include "agreement/network.hpp"

namespace runcut::duties::agreement {

class LastPiece {
 public:
  // Of `rough_bound`. Finer steps are tighter, and more of them must be worked out.
  static constexpr Seconds kStep = 256;

  // `to_depot` has, by place, the ways to end a duty. If the driver `boards`, a bound is from the start of a
  // task, and else from its end.
  LastPiece(const Rules& rules, const Network& network, const Prices& prices,
            const std::vector<std::vector<DepotTransfer>>& to_depot, bool boards)
      : rules_(rules),
        network_(network),
        prices_(prices),
        to_depot_(to_depot),
        boards_(boards),
        pay_(prices.pay.rising()),
        ramps_(pay_.on_effective.size() + pay_.on_duration.size()) {}

  // Whether the bound holds and is of use. A way home by legs may earn something, which it leaves out.
  static bool applies(const Rules& rules, const Network& network) {
    const bool is_linear =
        !rules.guaranteed && rules.premiums.overtime.empty() && rules.premiums.spread.empty();
    return !is_linear && rules.max_pieces < kFar && network.legs.empty();
  }

  // The least that the rest of the piece and all pay but earlier night time add, for a duty with this `start`
  // that has `worked` at least so long. It is quickest if calls for one task come together.
  double bound(int task, Seconds start, Seconds worked);

  // A lower bound on that for a driver who boards, with any start. It goes by steps of time worked, each of
  // which is worked out only once for a task, so it is far quicker for many drivers.
  double rough_bound(int task, Seconds worked) {
    if (task != task_) list_endings(task);
    const std::size_t step = std::min<std::size_t>(worked / kStep, rough_.size() - 1);
    if (std::isnan(rough_[step])) rough_[step] = bound(task, now_ - step * kStep, step * kStep);
    return rough_[step];
  }

  std::uint64_t work() const { return work_; }

 private:
  void list_endings(int task);
  void scan_piece(int task);
  void add_ending(Seconds end, double cost);

  const Rules& rules_;
  const Network& network_;
  const Prices& prices_;
  const std::vector<std::vector<DepotTransfer>>& to_depot_;
  const bool boards_;
  const RisingPay pay_;
  std::vector<RisingPay::Ramp> ramps_;  // Scratch: those of the pay, by the time at which the duty ends.

  int task_ = -1;              // The one whose endings are listed,
  Seconds now_ = 0;            // and the time that its bounds are from.
  std::vector<double> ends_;   // When the duty ends, in order,
  std::vector<double> costs_;  // and the cost of the tasks up to there. Each is cheaper than the one before.
  std::vector<double> rough_;  // By step; not a number until it is asked for.
  std::uint64_t work_ = 0;
};

}  // namespace runcut::duties::agreement
