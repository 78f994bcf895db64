#include "agreement/pricing.hpp"

#include "agreement/frontier.hpp"
#include "agreement/waiting.hpp"

namespace runcut::crew {
namespace {

constexpr std::size_t kMostClauses = 32;  // Any more go unenforced, which keeps a bound valid.
constexpr int kEndingsPerStint = 3;
// Of the beam's best, for the exhaustive search's cutoff: a lower one is quicker, and gives fewer duties.
constexpr double kProofShare = 0.7;

struct Range {
  int first = 0, last = 0;
};

struct Ending {
  double cost;
  int label, way;
  Timing timing;
};

class Search {
 public:
  // `outlook` is for a duty that lacks no long trip, and for one that does.
  Search(Pricer& pricer, const Work& work, const Prices& prices, const Effort& effort,
         std::array<Prospects*, 2> outlook)
      : pricer_(pricer),
        contract_(pricer.contract),
        work_(work),
        prices_(prices),
        effort_(effort),
        steps_(contract_),
        outlook_(outlook),
        prospects_(*outlook[0]),
        frontier_(contract_, steps_, prices, effort),
        most_effective_(std::min(contract_.max_effective, contract_.max_duration)),
        fixed_(prices.per_duty - std::max(0.0, prices.per_effective - prices.per_paid) * most_effective_),
        least_(effort.cutoff),
        doing_(work.size()),
        free_(work.size()),
        shortlist_(effort) {
    for (Prospects* prospects : outlook)
      if (prospects) rooms_.emplace_back(*prospects, work, prices);
  }

  // False if it was stopped.
  bool run(const Deadline& deadline) {
    for (here_ = 0; here_ < work_.size(); ++here_) {
      std::size_t held = labels_.size();
      for (const WaitingRooms& rooms : rooms_) held += rooms.size();
      if (held > effort_.max_labels || (here_ % 4 == 0 && deadline.passed())) return false;
      if (prices_.stints[here_] < kNever) visit(work_.stints[here_]);
    }
    return true;
  }

  double least() const { return least_; }
  std::uint64_t work() const { return done_; }

  // Of the duties found. `least` may count on more stand-by than any of them can have.
  double best() const {
    return endings_.empty() ? effort_.cutoff : std::ranges::min(endings_, {}, &Ending::cost).cost;
  }

  // With no labelling: the best prospects of any start.
  double least_prospect() const {
    double least = effort_.cutoff;
    for (int k = 0; k < work_.size(); ++k) {
      const Stint& stint = work_.stints[k];
      if (stint.role == kOutward) continue;
      const Table& table = outlook_[contract_.needs_grade >= 0]->starting(k);
      for (const Way& way : pricer_.leads[stint.origin])
        if (const auto tally = steps_.begin(stint.start, way); tally && table) {
          const Outline driver = prospects_.outline(*tally, stint.start, 0);
          least = std::min(least, fixed_ + prices_.net() * (stint.start - tally->start()) +
                                      prospects_.at(table, driver, driver.level));
        }
    }
    return least;
  }

  void harvest(Spread& spread, std::vector<Duty>& duties) {
    std::ranges::stable_sort(endings_, {}, &Ending::cost);
    std::vector<int> stints, links, tasks;
    for (const Ending& ending : endings_) {
      stints.clear(), tasks.clear(), links = {ending.way};
      for (int id = ending.label; id >= 0; id = labels_[id].parent) {
        const Label& label = labels_[id];
        if (label.parent >= 0 && labels_[label.parent].stint == label.stint)
          continue;  // It only left the bus.
        stints.push_back(label.stint), links.push_back(label.link);
        if (work_.stints[label.stint].is_task()) tasks.push_back(label.stint);
      }
      std::ranges::reverse(stints), std::ranges::reverse(links);
      const auto [start, end, effective] = ending.timing;
      if (spread.take(tasks)) duties.emplace_back(stints, links, start, end, effective);
    }
  }

 private:
  void visit(const Stint& stint) {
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
    const int block = stint.role == kPassenger ? -1 : work_.stints[boarded()].block;
    for (WaitingRooms& rooms : rooms_) done_ += rooms.call(here_, block, shortlist_);
    shortlist_.drain([&](int id) { transfer(id); });
  }

  int boarded() const { return work_.stints[here_].role == kInward ? work_.stints[here_].link : here_; }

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
    if (!work_.legs.empty()) offer(label, false);
  }

  void offer(const Label& label, bool aboard) {
    const Stint& stint = work_.stints[here_];
    const Tally& t = label.tally;
    const Prospects& outlook = *outlook_[t.lacks_long_trip];
    const Table& table = aboard ? outlook.aboard(here_) : outlook.free_after(here_);
    const Outline driver = prospects_.outline(t, stint.end, steps_.unpaid(t));
    int level = driver.level;
    if (!stint.is_task() && t.phase == kWorking)
      level = stint.role == kInward && label.block != work_.stints[stint.link].block
                  ? prospects_.after_change(level)
                  : prospects_.at_best(level);
    done_ += 8;
    if (const double promise = so_far(label) + prospects_.at(table, driver, level); promise < effort_.cutoff)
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
    for (int id = range.first; id < range.last; ++id) {
      const Label& label = labels_[id];
      const Tally& t = label.tally;
      rooms_[t.lacks_long_trip].enter(id, label.block, prospects_.outline(t, stint.end, steps_.unpaid(t)),
                                      stint, so_far(label), effort_.worth_keeping(label.promise, prices_));
      done_ += 2 * prospects_.hops(stint.destination).size();
    }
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

  const Pricer& pricer_;
  Contract& contract_;
  const Work& work_;
  const Prices& prices_;
  const Effort& effort_;
  const Steps steps_;
  const std::array<Prospects*, 2> outlook_;
  const Prospects& prospects_;  // For what the two have in common.
  Frontier frontier_;
  const Seconds most_effective_;
  const double fixed_;
  double least_;
  std::vector<Label> labels_;
  std::vector<Range> doing_,
      free_;  // By stint: the labels at its end, and those of drivers who are then free.
  std::vector<WaitingRooms> rooms_;  // As `outlook_`.
  Shortlist shortlist_;
  std::vector<Ending> endings_;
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

Found Pricer::price(Desk& work, const Prices& prices, const Effort& effort, const Deadline& deadline) {
  const auto is_long = [&](const Stint& stint) { return stint.grade > contract.needs_grade; };
  if (std::ranges::none_of(work.stints, is_long)) return {{}, effort.cutoff, 0};
  Found found{{}, 0, work.returns.update(work, prices.stints, contract.transfers)};
  work.arena.clear();
  Prospects plain(contract, work, prices, quickest, homes);
  std::optional<Prospects> lacking;
  if (contract.needs_grade >= 0) lacking.emplace(contract, work, prices, quickest, homes, &plain);
  const std::array outlook{&plain, lacking ? &*lacking : nullptr};

  Spread spread(work.size(), effort.most_per_task);
  Search beam(*this, work, prices, effort, outlook);
  found.least = beam.least_prospect();
  if (found.least < effort.cutoff) beam.run(deadline);
  if (const double best = beam.best(); effort.proves && found.least < best) {
    Effort full = effort;
    full.cutoff = std::min(effort.cutoff, std::max(best, kProofShare * best));
    full.per_class = 0, full.hasty = false;
    Search exact(*this, work, prices, full, outlook);
    if (exact.run(deadline)) found.least = exact.least();
    exact.harvest(spread, found.duties), found.work += exact.work();
  }
  beam.harvest(spread, found.duties);
  found.work += beam.work() + plain.work() + (lacking ? lacking->work() : 0);
  return found;
}

}  // namespace runcut::crew
