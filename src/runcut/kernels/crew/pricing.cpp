#include "crew/pricing.hpp"

#include "crew/frontier.hpp"
#include "crew/shortlist.hpp"

namespace runcut::crew {
namespace {

constexpr std::size_t kMostClauses = 32;  // Any more go unenforced, which keeps a bound valid.
constexpr int kEndingsPerStint = 3;
constexpr Seconds kUsualLongBreak = 5400,
                  kUsualSplit = 6 * 3600;  // For patience, where the rules set no most.

struct Range {
  int first = 0, last = 0;
};

// Free drivers whose prospects are read in the same row.
struct Kind {
  int taken, level, mark, block;
  bool going;

  auto operator<=>(const Kind&) const = default;
};

struct Outline {
  double cost;  // So far, less the idle time from time 0.
  int slot, label;
};

// Outlines, with what lets a later stint pass over them all.
struct Group : Kind, Range {
  Seconds since;
  int latest_slot = 0;
  double least = kNever;
};

struct Ending {
  double cost;
  int label, way;
  Timing timing;
};

class Search {
 public:
  Search(Pricer& pricer, const Work& work, const Prices& prices, const Effort& effort)
      : pricer_(pricer),
        contract_(pricer.contract),
        work_(work),
        prices_(prices),
        effort_(effort),
        steps_(contract_),
        prospects_(contract_, steps_, work, prices, pricer.quickest),
        frontier_(contract_, steps_, prices, effort),
        most_effective_(std::min(contract_.max_effective, contract_.max_duration)),
        fixed_(prices.per_duty - std::max(0.0, prices.per_effective - prices.per_paid) * most_effective_),
        least_(effort.cutoff),
        doing_(work.size()),
        free_(work.size()),
        free_at_(contract_.transfers.places()),
        shortlist_(effort) {}

  Found run(const Deadline& deadline) {
    for (here_ = 0; here_ < work_.size(); ++here_) {
      if (labels_.size() > effort_.max_labels || (here_ % 4 == 0 && deadline.passed())) break;
      if (prices_.stints[here_] < kNever) visit(work_.stints[here_]);
    }
    const bool exhaustive = effort_.exhaustive() && here_ == work_.size();
    return {harvest(), exhaustive ? least_ : least_prospect(), done_ + prospects_.work()};
  }

 private:
  // With no labelling: a duty pays at least for the quickest way to its first task, and that task's
  // prospects.
  double least_prospect() const {
    double least = effort_.cutoff;
    const Place places = contract_.transfers.places();
    for (int k = 0; k < work_.size(); ++k) {
      const Stint& task = work_.stints[k];
      if (!task.is_task() || !(prices_.gates[k] & kMayBoard)) continue;
      const Seconds way = contract_.depot < 0 ? 0 : pricer_.quickest[contract_.depot * places + task.origin];
      if (const auto tally = steps_.begin(task.start, {contract_.sign_on + way, 0, false, 0, 0});
          tally && way < kFar) {
        const int slot = prospects_.slot(steps_.deadline(*tally));
        least = std::min(least, fixed_ + prices_.net() * (task.start - tally->start()) +
                                    prospects_.boarding(k).at(0, prospects_.level(*tally), slot));
      }
    }
    return least;
  }

  void visit(const Stint& stint) {
    onward_ = {};
    gather(stint);
    doing_[here_] = keep();
    const std::size_t endings = endings_.size();
    if (!stint.is_task()) {
      set_free(doing_[here_]);
      for (int id = free_[here_].first; id < free_[here_].last; ++id)
        if (labels_[id].tally.phase == kGoing) finish(labels_[id].tally, id);
    } else if (prices_.gates[here_] & kMayLeave && doing_[here_].first < doing_[here_].last) {
      for (int id = doing_[here_].first; id < doing_[here_].last; ++id) leave(id);
      set_free(keep());
    }
    if (endings_.size() > endings + kEndingsPerStint) {
      std::ranges::nth_element(endings_.begin() + endings, endings_.begin() + endings + kEndingsPerStint,
                               endings_.end(), {}, &Ending::cost);
      endings_.resize(endings + kEndingsPerStint);
    }
  }

  void gather(const Stint& stint) {
    if (stint.role == kOutward) return transfer_all(stint.link);
    if (stint.is_task() && stint.link >= 0 && prices_.gates[here_] & kMayStay)
      for (int id = doing_[stint.link].first; id < doing_[stint.link].last; ++id)
        spend(labels_[id].tally, id, 0);
    if (stint.role != kPassenger && !(prices_.gates[boarded()] & kMayBoard)) return;
    if (stint.is_task())
      for (const int car : work_.cars[here_])
        if (work_.stints[car].role == kInward) transfer_all(car);
    for (int index = 0; const Way& way : pricer_.leads[stint.origin]) {
      if (const auto tally = steps_.begin(stint.start, way)) arrive(*tally, -1, index);
      ++index;
    }
    fetch(stint);
  }

  // For a driver who is free after this stint, by the break that is owed.
  const Prospects::Table& onward(int mark) {
    const Stint& stint = work_.stints[here_];
    if (onward_[mark].least.empty()) onward_[mark] = prospects_.free_at(stint.destination, stint.end, mark);
    return onward_[mark];
  }

  int boarded() const { return work_.stints[here_].role == kInward ? work_.stints[here_].link : here_; }

  // From every earlier stint in reach. Most fail a test of their best label, and most labels one of their
  // own.
  void fetch(const Stint& stint) {
    const bool rides = stint.role == kPassenger;
    const double own = stint.is_task()
                           ? 0
                           : std::max(0.0, prices_.stints[here_]) + prices_.net() * (stint.end - stint.start);
    for (Place from = 0; from < contract_.transfers.places(); ++from) {
      const Seconds travel = contract_.transfers.time(from, stint.origin), leaves = stint.start - travel;
      if (travel >= kFar) continue;
      const double cost = own + prices_.net() * travel + prospects_.idle_rate() * leaves;
      for (const int mark : {kUnmarked, kLong, kSplit}) {
        const Seconds longest = std::min(contract_.max_duration, effort_.patience + usual(mark));
        const auto& groups = free_at_[from][mark];
        auto at = std::ranges::upper_bound(groups, leaves - (rides ? 0 : prospects_.shortest(mark)), {},
                                           &Group::since);
        for (; at != groups.begin() && leaves - at[-1].since <= longest; --at)
          fetch_from(at[-1], cost, leaves - at[-1].since, stint);
      }
    }
    shortlist_.drain([&](int id) { transfer(id); });
  }

  void fetch_from(const Group& group, double cost, Seconds idle, const Stint& stint) {
    const bool rides = stint.role == kPassenger;
    const bool change = !rides && group.block >= 0 && group.block != work_.stints[boarded()].block;
    const int level = change ? prospects_.after_change(group.level) : group.level;
    const bool may_rest = group.mark && idle >= prospects_.shortest(group.mark);
    const double saved =
        may_rest ? prospects_.idle_rate() * std::min(idle, prospects_.most_unpaid(group.mark)) : 0;
    const auto to_come = [&](int slot) {
      if (group.going) return rides ? prices_.net() * prospects_.time_home(stint.destination) : kNever;
      if (!rides) return prospects_.boarding(boarded()).at(group.taken, level, slot) - saved;
      const double later = onward(group.mark).at(group.taken, level, slot);
      return may_rest ? std::min(later, onward(kUnmarked).at(group.taken, level, slot) - saved) : later;
    };
    ++done_;
    if (level < 0) return;
    const int kind = ((group.taken * Prospects::kLevels + level) * 3 + group.mark) * 2 + group.going;
    if (!(cost + group.least + to_come(group.latest_slot) < shortlist_.below(kind))) return;
    done_ += group.last - group.first;
    for (int k = group.first; k < group.last; ++k)
      shortlist_.offer(kind, cost + outlines_[k].cost + to_come(outlines_[k].slot), outlines_[k].label);
  }

  void transfer_all(int from) {
    for (int id = free_[from].first; id < free_[from].last; ++id) transfer(id);
  }

  void transfer(int id) {
    const Label& label = labels_[id];
    const Stint &last = work_.stints[label.stint], &stint = work_.stints[here_];
    done_ += 10;
    steps_.transfer(label.tally, last.destination, stint.origin, stint.start - last.end,
                    [&](const Tally& tally, int journey, bool marked) {
                      arrive(tally, id, 4 * (journey + 1) + (marked ? label.tally.owed : 0));
                    });
  }

  void arrive(Tally tally, int parent, int link) {
    const Stint& stint = work_.stints[here_];
    if (stint.role == kInward && (tally.owed || tally.phase == kGoing)) return;
    if (stint.is_task() && has_just_left(parent, stint)) return;
    if (!stint.is_task() || steps_.board(tally, stint, parent >= 0 && labels_[parent].block != stint.block))
      spend(tally, parent, link);
  }

  // Then this would be no new piece.
  bool has_just_left(int id, const Stint& task) const {
    for (; id >= 0 && work_.stints[labels_[id].stint].end == task.start; id = labels_[id].parent)
      if (work_.stints[labels_[id].stint].is_task()) return labels_[id].block == task.block;
    return false;
  }

  void spend(Tally tally, int parent, int link) {
    const Stint& stint = work_.stints[here_];
    std::uint64_t clauses = parent < 0 ? 0 : labels_[parent].clauses;
    if (!steps_.spend(tally, stint) || !keeps_clauses(clauses, here_)) return;
    const double cost = (parent < 0 ? 0 : labels_[parent].cost) + prices_.stints[here_];
    const int block = stint.is_task() ? stint.block : parent < 0 ? -1 : labels_[parent].block;
    offer({cost, tally, clauses, block, here_, parent, link}, stint.is_task());
  }

  void leave(int id) {
    Label label = labels_[id];
    const Tally aboard = label.tally;
    label.parent = id;
    for (const Mark mark : {kUnmarked, kLong, kSplit})
      if (label.tally = aboard; steps_.leave(label.tally, mark)) offer(label, false);
    if (label.tally = aboard; !steps_.leave_for_home(label.tally)) return;
    finish(label.tally, id);
    label.block = -1;
    if (work_.has_legs) offer(label, false);
  }

  void offer(const Label& label, bool aboard) {
    const Stint& stint = work_.stints[here_];
    const Tally& t = label.tally;
    const Seconds deadline = steps_.deadline(t), home = prospects_.time_home(stint.destination);
    if (t.phase == kGoing && stint.end + home > deadline) return;
    const int level = prospects_.level(t), taken = prospects_.taken(t), slot = prospects_.slot(deadline);
    double to_come = prices_.net() * home;
    if (aboard) {
      to_come = prospects_.aboard(here_).at(taken, level, slot);
    } else if (stint.role == kInward) {
      const bool change = t.phase == kWorking && label.block != work_.stints[stint.link].block;
      to_come =
          prospects_.boarding(stint.link).at(taken, change ? prospects_.after_change(level) : level, slot);
    } else if (t.phase == kComing) {
      to_come = onward(kUnmarked).at(taken, level, slot);
    } else if (t.phase == kWorking) {
      to_come = std::min(onward(t.owed).at(taken, prospects_.after_change(level), slot),
                         prospects_.returning(label.block, stint.end, t, slot));
    }
    if (!aboard && stint.is_task()) to_come += prospects_.best_car(here_, kOutward);
    if (const double promise = so_far(label) + to_come; promise < effort_.cutoff)
      frontier_.offer(label, promise, stint.end);
  }

  double so_far(const Label& label) const {
    const Seconds worked = work_.stints[label.stint].end - label.tally.start() - steps_.unpaid(label.tally);
    return fixed_ + label.cost + prices_.net() * worked;
  }

  Range keep() {
    const int first = static_cast<int>(labels_.size());
    done_ += frontier_.keep(labels_);
    return {first, static_cast<int>(labels_.size())};
  }

  void set_free(Range range) {
    const Stint& stint = work_.stints[here_];
    free_[here_] = range;
    if (stint.role == kInward) return;
    sorted_.clear();
    for (int id = range.first; id < range.last; ++id) {
      const Tally& t = labels_[id].tally;
      const bool going = t.phase == kGoing;
      sorted_.push_back(
          {{going ? 0 : prospects_.taken(t), prospects_.level(t), t.owed, labels_[id].block, going}, id});
    }
    std::ranges::sort(sorted_);
    Group* group = nullptr;
    for (const auto& [kind, id] : sorted_) {
      const int k = static_cast<int>(outlines_.size());
      if (auto& groups = free_at_[stint.destination][kind.mark]; !group || kind != *group)
        group = &*groups.insert(std::ranges::upper_bound(groups, stint.end, {}, &Group::since),
                                {kind, {k, k}, stint.end});
      const double cost = so_far(labels_[id]) - prospects_.idle_rate() * stint.end;
      outlines_.push_back({cost, prospects_.slot(steps_.deadline(labels_[id].tally)), id});
      ++group->last;
      group->least = std::min(group->least, cost),
      group->latest_slot = std::max(group->latest_slot, outlines_[k].slot);
    }
  }

  // About the longest that a marked break is.
  Seconds usual(int mark) const {
    if (mark == kSplit && contract_.splits)
      return std::min(contract_.max_split, contract_.min_split + kUsualSplit);
    if (mark == kLong && contract_.max_longs)
      return std::min(contract_.max_long, contract_.min_long + kUsualLongBreak);
    return 0;
  }

  // A clause is judged and forgotten at the first stint that is not before both of its own.
  bool keeps_clauses(std::uint64_t& bits, int stint) const {
    for (std::size_t k = 0; k < std::min(kMostClauses, prices_.clauses.size()); ++k) {
      const auto [one, other, allowed] = prices_.clauses[k];
      bits |= std::uint64_t((one == stint) | (other == stint) << 1) << 2 * k;
      if (stint < std::max(one, other)) continue;
      if (!(allowed >> (bits >> 2 * k & 3) & 1)) return false;
      bits &= ~(std::uint64_t{3} << 2 * k);
    }
    return true;
  }

  // Where effective time earns something, the bound lets stand-by add all that the type allows.
  void finish(const Tally& tally, int id) {
    const Stint& stint = work_.stints[here_];
    std::uint64_t clauses = labels_[id].clauses;
    const auto& homes = pricer_.homes[stint.destination];
    const auto way = std::ranges::find_if(homes, [&](const Way& home) {
      return tally.stretch + home.stretch <= contract_.max_stretch() && !(tally.walked && home.walks);
    });
    if (way == homes.end() || !keeps_clauses(clauses, work_.size())) return;
    const Seconds aim = prices_.per_effective <= 0 ? 0
                        : prices_.per_effective <= prices_.per_paid
                            ? std::min(contract_.guaranteed, most_effective_)
                            : most_effective_;
    const auto timing = steps_.finish(tally, stint.end + way->total, aim);
    if (!timing) return;
    const auto cost = [&](Seconds effective) {
      return prices_.per_duty + labels_[id].cost +
             prices_.per_paid * std::max(effective, contract_.guaranteed) - prices_.per_effective * effective;
    };
    least_ = std::min(least_, cost(std::max(aim, timing->effective)));
    if (cost(timing->effective) < effort_.cutoff)
      endings_.push_back({cost(timing->effective), id, static_cast<int>(way - homes.begin()), *timing});
  }

  std::vector<Duty> harvest() {
    std::ranges::stable_sort(endings_, {}, &Ending::cost);
    std::vector<Duty> duties;
    Spread spread(work_.size(), effort_.most_per_task);
    for (const Ending& ending : endings_) {
      std::vector<int> stints, links{ending.way}, tasks;
      for (int id = ending.label; id >= 0; id = labels_[id].parent) {
        const Label& label = labels_[id];
        if (label.parent >= 0 && labels_[label.parent].stint == label.stint)
          continue;  // It only left the bus.
        stints.push_back(label.stint), links.push_back(label.link);
        if (work_.stints[label.stint].is_task()) tasks.push_back(label.stint);
      }
      std::ranges::reverse(stints), std::ranges::reverse(links);
      const auto [start, end, effective] = ending.timing;
      if (spread.take(tasks)) duties.emplace_back(std::move(stints), std::move(links), start, end, effective);
    }
    return duties;
  }

  const Pricer& pricer_;
  Contract& contract_;
  const Work& work_;
  const Prices& prices_;
  const Effort& effort_;
  const Steps steps_;
  const Prospects prospects_;
  Frontier frontier_;
  const Seconds most_effective_;
  const double fixed_;
  double least_;
  std::vector<Label> labels_;
  std::vector<Outline> outlines_;
  std::vector<std::pair<Kind, int>> sorted_;
  std::vector<Range> doing_,
      free_;  // By stint: the labels at its end, and those of drivers who are then free.
  std::vector<std::array<std::vector<Group>, 3>> free_at_;  // By place and mark, in order of time.
  Shortlist shortlist_;
  std::vector<Ending> endings_;
  std::array<Prospects::Table, 3> onward_;
  int here_ = 0;
  std::uint64_t done_ = 0;
};

}  // namespace

Pricer::Pricer(const Contract& given, std::span<const Seconds> times)
    : contract(given), quickest(times.begin(), times.end()) {
  for (Place place = 0; place < contract.transfers.places(); ++place) {
    leads.push_back(contract.ways(place, false));
    homes.push_back(contract.ways(place, true));
  }
}

Found Pricer::price(const Work& work, const Prices& prices, const Effort& effort, const Deadline& deadline) {
  return Search(*this, work, prices, effort).run(deadline);
}

}  // namespace runcut::crew
