// Lower bounds on the cost of completing a duty, from a backward pass over the stints.
//
// They keep the duty's deadline, its marked breaks, up to three changes of bus, and the price of every leg.
// The time without a break is kept in full before the first break and after the last. Between two, it is kept
// for as long as the driver has one bus, and so are the limits on pieces and portions.
#pragma once

#include <map>

#include "agreement/marks.hpp"
#include "agreement/returns.hpp"
#include "agreement/tables.hpp"

namespace runcut::crew {

// A work's stints, with what one search leaves to the next. Use it from one thread at a time.
struct Desk : Work {
  using Work::Work;

  Returns returns;
  Arena arena;
};

// A transfer, and its time on the move if it is to hold a break.
struct Hop {
  Place to;
  Seconds travel, detour;
};

// What the bounds need to know of a tally.
struct Outline {
  Seconds horizon;
  int slot, end_slot, tired_slot;  // Of the horizon; of the end with no more marks; and with no more breaks.
  std::int8_t stage, owed, level;
  bool first, opened, going;
};

class Prospects {
 public:
  static constexpr int kLevels = 4;

  // `quickest` is a square matrix that no way between two places beats. With `then`, these are the prospects
  // of a driver who has yet to drive a long trip, and has those afterwards.
  Prospects(const Contract& contract, Desk& work, const Prices& prices, std::span<const Seconds> quickest,
            const std::vector<std::vector<Way>>& homes, const Prospects* then = nullptr);

  Outline outline(const Tally& t, Seconds now, Seconds unpaid) const;
  int stages() const { return marks_.size(); }
  int after_change(int level) const { return level - counts_; }
  int at_best(int level) const { return level - (counts_ && !returns_free_); }  // After a gap.
  double idle_rate() const { return idle_rate_; }
  Seconds shortest(int mark) const { return marks_.shortest(mark); }
  Seconds longest(int mark) const { return marks_.longest(mark); }
  const std::vector<Hop>& hops(Place from) const { return hops_[from]; }
  std::uint64_t work() const { return tables_.work(); }

  // A table is missing where no duty can be.
  const Table& starting(int stint);                                  // Valid until the next call.
  const Table& waiting(int stint) const { return waiting_[stint]; }  // For it or a later one, from time 0.
  const Table& aboard(int task) const { return aboard_[task]; }      // From its end.
  const Table& free_after(int stint) const { return free_[stint]; }

  double at(const Table& table, const Outline& driver, int level) const {
    if (driver.going)
      return std::min(tables_.at(table, going_, 0, driver.end_slot),
                      tables_.at(table, going_ + 1, 0, driver.tired_slot));
    if (driver.owed) return tables_.at(table, owing(driver.stage, driver.owed), level, driver.slot);
    if (driver.first) return tables_.at(table, first_, level, driver.slot);
    const int last = driver.opened ? opened_ : last_;
    const double more = tables_.at(table, last + breaks_ + driver.stage, level, driver.slot);
    if (!breaks_ || !marks_[driver.stage].complete) return more;
    return std::min(more, tables_.at(table, last, level, driver.tired_slot));
  }

  // For a driver who first has so much time for a break.
  double after(const Table& table, const Outline& driver, int level, Seconds at_hand) const {
    if (at_hand < min_break_) return at(table, driver, level);
    if (driver.going)
      return std::min(tables_.at(table, going_, 0, driver.end_slot),
                      tables_.at(table, going_ + 1, 0, driver.end_slot));
    if (!driver.owed)
      return tables_.at(table, (driver.opened ? rested_opened_ : rested_) + driver.stage, level, driver.slot);
    const double later = tables_.at(table, owing(driver.stage, driver.owed), level, driver.slot);
    const auto [stage, unpaid, sooner] = marks_.take(driver.stage, driver.owed, at_hand);
    if (stage < 0) return later;
    const int slot = sooner ? tables_.slot(driver.horizon - sooner) : driver.slot;
    return std::min(later, tables_.at(table, rested_opened_ + stage, level, slot) - idle_rate_ * unpaid);
  }

 private:
  // The stints that start at one place and time.
  struct Departure {
    Seconds time;
    Table marked;   // The best of them after a marked break.
    Table waiting;  // The best of them and of all later ones, with pay for the time from 0.
  };

  int owing(int stage, int mark) const { return owing_[2 * stage + mark - kLong]; }
  void lay_states();
  void lay_hops();
  double cost(int stint) const;
  void visit_task(int task);
  bool hand_on(int task);
  void enqueue(int stint);
  Table arrival(const Stint& stint);
  void pass_time(const Table& table, const Stint& stint, const Hop& hop);
  void connect(const Table& table, const Table& later, double cost, Seconds at_hand);
  void rest(const Table& table, const Table& later, double cost);
  void take_mark(const Table& table, const Table& later, double cost, int mark, Seconds at_hand);
  void refresh(const Table& table, Seconds time);
  void set_free(int task);
  void come_back(const Table& table, int task, bool with_break);
  Seconds time_for_break(const Stint& left, const Stint& next) const;
  double gap_cost(const Stint& left, const Stint& next) const;
  void choose_gaps(int task);
  void work_on(const Table& table, int task, bool boards);
  void run_piece(int first, int offset, Seconds until, bool boards);

  const Contract& c_;
  Desk& work_;
  const Prices& prices_;
  std::span<const Seconds> quickest_;
  const std::vector<std::vector<Way>>& homes_;
  const Prospects* then_;
  const Marks marks_;
  Tables tables_;
  const Seconds min_break_;
  const bool breaks_;  // Whether the time without one is kept.
  int top_;            // The highest level.
  const bool counts_, returns_free_;
  const double idle_rate_;

  // The states, in this order. A free driver may owe a marked break, or go home with or without a further
  // break. Others have had no break yet (`first_`), will have no more (`last_`), or are at some stage and
  // will have one
  // (`middle_`). The latter two come again for a portion that has yet to open. One who has just `rested_`
  // chooses.
  std::vector<int> owing_;
  int going_, first_, last_, middle_, opened_, free_end_, rested_, rested_opened_, end_;

  std::vector<std::vector<Hop>> hops_;
  std::vector<std::vector<Seconds>> detours_;
  std::vector<std::vector<Departure>> departures_;  // By place, the latest first.
  std::map<std::pair<Place, Seconds>, Table> arrivals_;
  std::vector<Table> boarding_, aboard_, leaving_, free_, waiting_;
  Table leg_, gap_, back_, capped_;             // Scratch.
  std::vector<double> boarded_, left_, stood_;  // Likewise, by the tasks of a block.
};

}  // namespace runcut::crew
