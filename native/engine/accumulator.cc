#include "engine/accumulator.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/simd.h"

namespace h5lens::engine {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct State {
  double value, extra, count;
};

// Each rule is free of branches, so that loops over it vectorise.

// value: the sum. extra: what rounding has lost of it.
struct SumRule {
  static constexpr double kStart = 0;

  static State merge(State a, State b) {
    const double sum = a.value + b.value;
    const double taken = sum - a.value;
    const double lost = (a.value - (sum - taken)) + (b.value - taken);
    return {sum, a.extra + (lost + b.extra), a.count + b.count};
  }
  static State add(State a, double x) { return merge(a, {x == x ? x : 0, -0.0, x == x ? 1.0 : 0}); }
};

// value: the mean. extra: the sum of squared deviations from it.
struct DeviationRule {
  static constexpr double kStart = 0;

  static State merge(State a, State b) {
    const double count = a.count + b.count;
    const double delta = b.value - a.value;
    const double share = b.count / (count > 0 ? count : 1);
    return {a.value + delta * share, a.extra + b.extra + delta * share * a.count * delta, count};
  }
  static State add(State a, double x) {
    const double count = a.count + (x == x ? 1 : 0);
    const double seen = x == x ? x : a.value;
    const double delta = seen - a.value;
    const double mean = a.value + delta / (count > 0 ? count : 1);
    return {mean, a.extra + delta * (seen - mean), count};
  }
};

template <bool Lowest>
struct ExtremeRule {
  static constexpr double kStart = Lowest ? kInfinity : -kInfinity;

  static State merge(State a, State b) {
    const bool better = Lowest ? b.value < a.value : b.value > a.value;
    return {better ? b.value : a.value, a.extra, a.count + b.count};
  }
  static State add(State a, double x) { return merge(a, {x, 0, x == x ? 1.0 : 0}); }
};

template <class Use>
void withRule(Statistic statistic, Use use) {
  if (statistic == Statistic::Min) return use(ExtremeRule<true>{});
  if (statistic == Statistic::Max) return use(ExtremeRule<false>{});
  if (statistic == Statistic::Std) return use(DeviationRule{});
  use(SumRule{});
}

// Replaces state i by next(state i, i).
template <class Next>
inline void update(double* __restrict values, double* __restrict extras, double* __restrict counts,
                   int64_t count, Next next) {
  for (int64_t i = 0; i < count; i++) {
    const State state = next(State{values[i], extras[i], counts[i]}, i);
    values[i] = state.value;
    extras[i] = state.extra;
    counts[i] = state.count;
  }
}

template <class Next>
void updatePlanes(double* first, int64_t plane, int64_t count, Next next) {
  vectorised([=] { update(first, first + plane, first + 2 * plane, count, next); });
}

// A fixed number, so that every instruction set adds in the same order.
constexpr int64_t kLanes = 32;

template <class Rule>
State addInLanes(State total, const double* values, int64_t count) {
  const int64_t whole = count >= 4 * kLanes ? count - count % kLanes : 0;
  if (whole > 0) {
    total = vectorised([=] {
      double lanes[3][kLanes] = {};
      std::fill_n(lanes[0], kLanes, Rule::kStart);
      for (int64_t at = 0; at < whole; at += kLanes) {
        update(lanes[0], lanes[1], lanes[2], kLanes,
               [=](State state, int64_t i) { return Rule::add(state, values[at + i]); });
      }
      for (int64_t half = kLanes / 2; half > 0; half /= 2) {
        for (int64_t i = 0; i < half; i++) {
          const State both =
              Rule::merge({lanes[0][i], lanes[1][i], lanes[2][i]},
                          {lanes[0][i + half], lanes[1][i + half], lanes[2][i + half]});
          lanes[0][i] = both.value;
          lanes[1][i] = both.extra;
          lanes[2][i] = both.count;
        }
      }
      return Rule::merge(total, {lanes[0][0], lanes[1][0], lanes[2][0]});
    });
  }
  for (int64_t i = whole; i < count; i++) total = Rule::add(total, values[i]);
  return total;
}

double resultOf(Statistic statistic, State state) {
  // Once a sum is infinite, its rounding error is NaN and means nothing.
  const double sum = std::isfinite(state.value) ? state.value + state.extra : state.value;
  switch (statistic) {
    case Statistic::Count:
      return state.count;
    case Statistic::Sum:
      return sum;
    case Statistic::Mean:
      return state.count > 0 ? sum / state.count : kNaN;
    case Statistic::Std:
      return state.count > 0 ? std::sqrt(state.extra / state.count) : kNaN;
    default:
      return state.count > 0 ? state.value : kNaN;
  }
}

}  // namespace

void Accumulator::clear() {
  withRule(statistic_, [&](auto rule) { std::fill_n(state_, size_, rule.kStart); });
  std::fill_n(state_ + size_, 2 * size_, 0.0);
}

void Accumulator::addEach(int64_t first, const double* values, int64_t count) {
  withRule(statistic_, [&](auto rule) {
    updatePlanes(state_ + first, size_, count,
                 [=](State state, int64_t i) { return decltype(rule)::add(state, values[i]); });
  });
}

void Accumulator::addAll(int64_t result, const double* values, int64_t count) {
  withRule(statistic_, [&](auto rule) {
    double* first = state_ + result;
    update(first, first + size_, first + 2 * size_, 1,
           [=](State state, int64_t) { return addInLanes<decltype(rule)>(state, values, count); });
  });
}

void Accumulator::merge(const double* later) {
  withRule(statistic_, [&](auto rule) {
    updatePlanes(state_, size_, size_, [later, size = size_](State state, int64_t i) {
      return decltype(rule)::merge(state, {later[i], later[size + i], later[2 * size + i]});
    });
  });
}

void Accumulator::finish() {
  for (int64_t i = 0; i < size_; i++) {
    state_[i] = resultOf(statistic_, {state_[i], state_[size_ + i], state_[2 * size_ + i]});
  }
}

}  // namespace h5lens::engine
