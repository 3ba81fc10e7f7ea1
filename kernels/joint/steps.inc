// The steps of runs that go side by side: a vector of them on the CPU, and one for each thread on the GPU. No
// step branches on what a run holds, so no lane ever waits for another.
//
// Each back end includes this after its own `Word` and `Mask`, their operations, `RunMemory` and `Draws`.

class Runs {
 public:
  RESTOCK_LANES Runs(const JointRules& rules, const std::uint32_t* words, const RunMemory& memory)
      : rules_(rules),
        words_(words),
        memory_(memory),
        phase_(memory.load(kPhase)),
        risk_(memory.load(kRisk)),
        waiting_(memory.load(kWaitingMinorCost)),
        last_order_(memory.load(kLastOrder)),
        last_restart_(memory.load(kLastRestart)),
        steps_(memory.load(kSteps)),
        orders_(memory.load(kOrders)),
        minor_low_(memory.load(kMinorCostLow)),
        minor_high_(memory.load(kMinorCostHigh)) {}

  /// The steps after `from`, up to `to`. True once every run has finished.
  RESTOCK_LANES bool advance(std::uint32_t from, std::uint32_t to, Draws& draws) {
    for (std::uint32_t step = from + 1; step <= to && !has_finished(); ++step) {
      if (rules_.in_periods) {
        take_period(step, draws);
      } else {
        take_customer(step, draws.next());
      }
    }
    memory_.store(kPhase, phase_);
    memory_.store(kRisk, risk_);
    memory_.store(kWaitingMinorCost, waiting_);
    memory_.store(kLastOrder, last_order_);
    memory_.store(kLastRestart, last_restart_);
    memory_.store(kSteps, steps_);
    memory_.store(kOrders, orders_);
    memory_.store(kMinorCostLow, minor_low_);
    memory_.store(kMinorCostHigh, minor_high_);
    return has_finished();
  }

 private:
  RESTOCK_LANES bool has_finished() const { return all(phase_ == splat(kFinished)); }
  RESTOCK_LANES Word counted() const { return keep(phase_ == splat(kCounting), splat(1)); }

  RESTOCK_LANES Word by_item(std::uint32_t table, Word item) const {
    return look_up(words_ + table, rules_.items, item);
  }

  /// As `AliasView`.
  RESTOCK_LANES static Word draw(const std::uint32_t* entries, std::uint32_t mask, Word word) {
    const Word entry = look_up(entries, mask + 1, word & splat(mask));
    return select((word | splat(mask)) < entry, word, entry) & splat(mask);
  }

  RESTOCK_LANES void count_order(Word counts, Mask orders, Word minor_cost) {
    const Word paid = keep(counts == splat(1), minor_cost);
    orders_ = orders_ + keep(orders, counts);
    minor_low_ = minor_low_ + paid;
    minor_high_ = minor_high_ + keep(minor_low_ < paid, splat(1));
  }

  RESTOCK_LANES void turn_phase(std::uint32_t step, Mask at_end) {
    for (std::uint32_t phase = kWarmingUp; phase <= kCounting; ++phase) {
      const std::uint32_t due = rules_.warm_up + phase * rules_.length;
      if (step < due) return;
      const Mask is_in_it = phase_ == splat(phase);
      phase_ = phase_ + keep(step < due + rules_.patience ? both(is_in_it, at_end) : is_in_it, splat(1));
    }
  }

  /// The order, if the last period's demand called for one, and then this period's demand.
  RESTOCK_LANES void take_period(std::uint32_t step, Draws& draws) {
    const JointTables& at = rules_.at;
    const Word word = rules_.restart_words > 0 ? draws.next() : splat(0);
    const Mask restarts = word < splat(rules_.restart_words);
    const Mask orders = splat(rules_.threshold) < select(restarts, splat(rules_.start_risk), risk_);
    const Word counts_order = counted();
    turn_phase(step, rules_.ends_at_restarts ? restarts : orders);
    const Word counts = counted();
    // Each loop is by itself, since a gather would wait for the counts' stores before it.
    Word minor_cost = splat(0);
    for (std::uint32_t item = 0; item < rules_.items; ++item) {
      const Word row = select(restarts, splat(words_[at.start_row + item]), memory_.load(kRunWords + item));
      const Mask joins = both(orders, splat(words_[at.join_row + item] - 1) < row);
      minor_cost = minor_cost + keep(joins, splat(words_[at.minor_cost + item]));
      memory_.store(kRunWords + item, select(joins, splat(words_[at.first_row + item]), row));
    }
    memory_.count_each(first_visit_word(rules_), kRunWords, rules_.items, counts == splat(1));
    Word risk = splat(rules_.full_risk);
    const std::uint32_t* const first_rows = words_ + at.first_row;
    const std::uint32_t* const aliases = words_ + at.aliases;
    const std::uint32_t* const units = words_ + at.units;
    const std::uint32_t* const risks = words_ + at.risk;
    for (std::size_t item = 0; item < rules_.items; ++item) {
      const std::uint32_t first = first_rows[item];
      const std::uint32_t end = first_rows[item + 1];
      const Word demand = splat(units[item]) +
                          draw(words_ + aliases[item], aliases[item + 1] - aliases[item] - 1, draws.next());
      const Word row = least(memory_.load(kRunWords + item) + demand, splat(end - 1));
      memory_.store(kRunWords + item, row);
      risk = least(risk + look_up(risks + first, end - first, row - splat(first)), splat(4 * kRiskScale));
    }
    risk_ = risk;
    steps_ = steps_ + counts;
    count_order(counts_order, orders, minor_cost);
  }

  /// An order touches no item. Each learns at its next customer whether there has been one, or a restart.
  RESTOCK_LANES void take_customer(std::uint32_t step, Word word) {
    const JointTables& at = rules_.at;
    const Word outcome = draw(words_ + at.aliases, rules_.outcome_mask, word);
    const Word item = look_up(words_ + at.items_of_outcomes, rules_.outcome_mask + 1, outcome);
    const Word units = look_up(words_ + at.units, rules_.outcome_mask + 1, outcome);
    const Word last_kept = by_item(at.join_row, item) - splat(1);
    const Mask restarts = units == splat(0);
    const Word counts = counted();

    Word row = memory_.gather(kRunWords, item);
    Word seen = memory_.gather(kRunWords + rules_.items, item);
    if (rules_.restart_words > 0) {
      row = select(seen < last_restart_, by_item(at.start_row, item), row);
      seen = select(seen < last_restart_, last_restart_, seen);
    }
    const Mask has_joined = both(last_kept < row, seen < last_order_ + splat(1));
    row = select(has_joined, by_item(at.first_row, item), row);
    memory_.count(first_visit_word(rules_), row, counts == splat(1));
    const Word next = least(row + units, by_item(at.first_row + 1, item) - splat(1));
    memory_.scatter(kRunWords, item, next);
    memory_.scatter(kRunWords + rules_.items, item, splat(step));

    const Mask crosses = both(last_kept < next, row < last_kept + splat(1));
    const Word risk =
        risk_ + look_up(words_ + at.risk, rules_.rows, next) - look_up(words_ + at.risk, rules_.rows, row);
    const Word waiting = waiting_ + keep(crosses, by_item(at.minor_cost, item));
    risk_ = select(restarts, splat(rules_.start_risk), risk);
    waiting_ = select(restarts, splat(rules_.start_minor_cost), waiting);
    last_restart_ = select(restarts, splat(step), last_restart_);

    const Mask orders = splat(rules_.threshold) < risk_;
    steps_ = steps_ + counts;
    count_order(counts, orders, keep(orders, waiting_));
    risk_ = select(orders, splat(rules_.full_risk), risk_);
    waiting_ = select(orders, splat(0), waiting_);
    last_order_ = select(orders, splat(step), last_order_);
    turn_phase(step, rules_.ends_at_restarts ? restarts : orders);
  }

  const JointRules rules_;  ///< A copy, which no store to the runs' memory can be taken to change.
  const std::uint32_t* words_;
  RunMemory memory_;
  Word phase_;
  Word risk_;
  Word waiting_;  ///< The minor costs of the items that will join the next order.
  Word last_order_;
  Word last_restart_;
  Word steps_;
  Word orders_;
  Word minor_low_;
  Word minor_high_;
};
