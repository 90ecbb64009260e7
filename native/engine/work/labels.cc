#include "engine/work/labels.h"

#include <cmath>
#include <optional>

namespace h5lens::engine {
namespace {

constexpr int64_t kScanWindow = 1 << 20;
constexpr int64_t kSearchWindow = 1 << 9;

// The values of a coordinate by rank, lowest first.
class Ranked {
 public:
  Ranked(const Node& node, Order order, Task& task)
      : node_(node), order_(order), task_(task), size_(node.shape[0]), values_(node.values()) {
    if (values_ != nullptr) count_ = size_;
    if (order != Order::Unsorted) return;
    if (values_ == nullptr) load(0, size_);
    for (int64_t i = 0; i < size_; i++) {
      if (!valueAt(i).isNaN()) sorted_.push_back(i);
    }
    std::stable_sort(sorted_.begin(), sorted_.end(),
                     [&](int64_t a, int64_t b) { return valueAt(a) < valueAt(b); });
    size_ = static_cast<int64_t>(sorted_.size());
  }

  int64_t size() const { return size_; }

  int64_t positionOf(int64_t rank) const {
    if (order_ == Order::Unsorted) return sorted_[rank];
    return order_ == Order::Ascending ? rank : size_ - 1 - rank;
  }

  Exact operator[](int64_t rank) { return valueAt(positionOf(rank)); }

  // How many values lie below `value`, or with `inclusive` at or below it.
  int64_t countBelow(const Exact& value, bool inclusive) {
    int64_t low = 0, high = size_;
    const auto probe = [&](int64_t rank) {
      const Exact found = (*this)[rank];
      const bool below = found < value || (inclusive && found == value);
      low = below ? rank + 1 : low;
      high = below ? high : rank;
    };
    // One label takes several searches, whose answers are neighbours.
    for (const int64_t rank : {latest_, latest_ - 1, latest_ + 1, latest_ - 2}) {
      if (rank >= low && rank < high) probe(rank);
    }
    while (low < high) probe(low + (high - low) / 2);
    return latest_ = low;
  }

  // The rank of the closest value; of the higher one in a tie, as in pandas. -1 if there is none.
  int64_t nearest(const Exact& value) {
    const int64_t above = countBelow(value, false);
    if (above == size_) return above - 1;
    return above > 0 && value - (*this)[above - 1] < (*this)[above] - value ? above - 1 : above;
  }

  // The coordinate's own value for a label that differs from it by rounding alone.
  Exact snap(const Label& label) {
    aimAt(label.value);
    const int64_t rank = nearest(label.value);
    return rank >= 0 && std::abs((*this)[rank] - label.value) <= label.slack ? (*this)[rank]
                                                                             : label.value;
  }

 private:
  // Has the next search start where the value would lie on an evenly spaced coordinate.
  void aimAt(const Exact& value) {
    if (size_ < 2) return;
    if (!ends_) ends_ = {(*this)[0], (*this)[size_ - 1]};
    const double share = (value - ends_->first) / (ends_->second - ends_->first);
    if (share >= 0 && share <= 1)
      latest_ = static_cast<int64_t>(share * static_cast<double>(size_ - 1)) + 1;
  }

  void load(int64_t first, int64_t count) {
    window_ = Buffer(times(count, sizeOf(node_.dtype)));
    evaluate(node_, {Indexer(first, count)}, window_.data(), task_);
    values_ = window_.data();
    first_ = first;
    count_ = count;
  }

  Exact valueAt(int64_t position) {
    if (position < first_ || position >= first_ + count_) {
      const int64_t first = position - position % kSearchWindow;
      load(first, std::min(kSearchWindow, size_ - first));
    }
    return exactAt(node_.dtype, values_, position - first_);
  }

  const Node& node_;
  Order order_;
  Task& task_;
  int64_t size_;
  // `count_` of them, from position `first_`.
  const std::byte* values_;
  std::vector<int64_t> sorted_;
  Buffer window_;
  int64_t first_ = 0, count_ = 0;
  std::optional<std::pair<Exact, Exact>> ends_;
  // Where countBelow looks first: at its last answer, or at a guess. No answer depends on it.
  int64_t latest_ = 0;
};

Match findLabel(Ranked& values, const Label& label, Method method, double tolerance) {
  Match match;
  if (label.value.isNaN()) return match;
  const Exact value = values.snap(label);
  const int64_t above = values.countBelow(value, false);
  const bool present = above < values.size() && values[above] == value;
  const int64_t rank = present || method == Method::Backfill ? above
                       : method == Method::Pad               ? above - 1
                       : method == Method::Nearest           ? values.nearest(value)
                                                             : -1;
  const auto exists = [&](int64_t candidate) {
    return candidate >= 0 && candidate < values.size();
  };
  if (exists(rank) && std::abs(values[rank] - value) <= tolerance + label.slack) {
    const Exact found = values[rank];
    for (int64_t i = values.countBelow(found, false); exists(i) && values[i] == found; i++) {
      match.positions.push_back(values.positionOf(i));
    }
    std::sort(match.positions.begin(), match.positions.end());
    return match;
  }
  for (int64_t neighbour : {above - 1, above}) {
    if (exists(neighbour)) match.neighbours.push_back(values.positionOf(neighbour));
  }
  return match;
}

}  // namespace

Order orderOf(const Node& coordinate, Task& task) {
  require(coordinate.shape.size() == 1, "a coordinate has more than one axis");
  const int64_t size = coordinate.shape[0];
  bool rises = false, falls = false, gaps = false;
  const Buffer window(std::min(size, kScanWindow + 1) * sizeOf(coordinate.dtype));
  for (int64_t first = 0; first < size && !gaps && !(rises && falls); first += kScanWindow) {
    const int64_t count = std::min(kScanWindow + 1, size - first);
    evaluate(coordinate, {Indexer(first, count)}, window.data(), task);
    withType(coordinate.dtype, [&](auto zero) {
      const auto* values = window.as<const decltype(zero)>();
      for (int64_t i = 0; i < count; i++) gaps |= values[i] != values[i];
      for (int64_t i = 1; i < count; i++) rises |= values[i] > values[i - 1];
      for (int64_t i = 1; i < count; i++) falls |= values[i] < values[i - 1];
    });
  }
  if (gaps || (rises && falls)) return Order::Unsorted;
  return falls ? Order::Descending : Order::Ascending;
}

std::vector<Match> findLabels(const Node& coordinate, Order order, const std::vector<Label>& labels,
                              Method method, double tolerance, Task& task) {
  require(coordinate.shape.size() == 1, "a coordinate has more than one axis");
  Ranked values(coordinate, order, task);
  std::vector<Match> matches;
  for (const Label& label : labels) matches.push_back(findLabel(values, label, method, tolerance));
  return matches;
}

Indexer findRange(const Node& coordinate, Order order, const Label& low, const Label& high,
                  bool includeHigh, Task& task) {
  require(coordinate.shape.size() == 1, "a coordinate has more than one axis");
  Ranked values(coordinate, order, task);
  const int64_t first = values.countBelow(values.snap(low), false);
  const int64_t end = std::max(first, values.countBelow(values.snap(high), includeHigh));
  if (order != Order::Unsorted) {
    return {order == Order::Ascending ? first : values.size() - end, end - first};
  }
  std::vector<int64_t> positions;
  for (int64_t rank = first; rank < end; rank++) positions.push_back(values.positionOf(rank));
  std::sort(positions.begin(), positions.end());
  return Indexer(std::move(positions));
}

}  // namespace h5lens::engine
