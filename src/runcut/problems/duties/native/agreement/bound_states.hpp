// The states of a driver that the tables of completion bounds tell apart, and their numbers.
//
// The stretch since the last break is not a dimension of the tables. The states keep its limit in two cases
// by means of the deadline. Before the first break, the stretch began with the duty, so the deadline says
// when the break is due. After the last break, the limit on the stretch is just an earlier deadline.
//
// States are numbered in the order of the fields below, so that each kind of table needs one range of them.
// A field that is "by stage" is the first of a run with one state for each stage of break_stages.hpp. States
// that the rules cannot tell apart share a number: if stretches are not tracked, all from
// `before_first_break` to `more_breaks` are one.
#pragma once

#include <utility>

#include "agreement/break_stages.hpp"

namespace runcut::duties::agreement {

struct BoundStates {
  BoundStates(const Rules& rules, const BreakStages& stages, bool tracks_stretch) {
    int count = 0;
    const auto take = [&](int states) { return std::exchange(count, count + states); };
    for (int stage = 0; stage < stages.size(); ++stage) {
      for (const int mark : {kLong, kSplit}) owing_.push_back(stages.allows(stage, mark) ? take(1) : -1);
    }
    going_home = take(1);
    going_home_no_break = take(1);
    before_first_break = take(tracks_stretch);
    no_more_breaks = take(tracks_stretch);
    more_breaks = take(stages.size());
    aboard_end = count;

    const bool tracks_portions = stages.size() > 1 && rules.min_portion > 0;
    new_portion = tracks_portions ? take(tracks_stretch + stages.size()) : no_more_breaks;
    free_end = count;

    rested = tracks_stretch ? take(stages.size()) : more_breaks;
    if (!tracks_portions) {
      rested_new_portion = rested;
    } else {
      rested_new_portion = tracks_stretch ? take(stages.size()) : new_portion;
    }
    end = count;
  }

  // In a gap that has yet to hold a break with this mark; -1 if the stage allows no such break.
  int owing(int stage, int mark) const { return owing_[2 * stage + mark - kLong]; }
  bool tracks_portions() const { return new_portion != no_more_breaks; }

  // Past the last bus, with a break still to come, and with none. If stretches are not tracked, every way
  // home counts as the first.
  int going_home, going_home_no_break;

  int before_first_break;
  int no_more_breaks;  // The deadline is then the end of the stretch, if that is sooner than the duty's.
  int more_breaks;     // By stage: a break is still to come.
  int aboard_end;      // One past the states above.

  // `no_more_breaks` and `more_breaks` over again, for a driver whose next piece opens a portion.
  int new_portion;
  int free_end;  // One past the states above.

  // By stage: a break ends at the table's very time, and the driver may or may not take another.
  int rested, rested_new_portion;
  int end;

 private:
  std::vector<int> owing_;
};

}  // namespace runcut::duties::agreement
