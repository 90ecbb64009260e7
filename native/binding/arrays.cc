// Short work on arrays, done on the caller's thread: label lookup, conversion, comparison, plots.
#include "binding/plan.h"
#include "engine/kernels/accumulator.h"
#include "engine/kernels/compare.h"
#include "engine/kernels/encode.h"
#include "engine/kernels/picture.h"
#include "engine/kernels/sphere.h"
#include "engine/work/labels.h"

namespace h5lens::binding {
namespace {

using engine::Order;
using engine::Task;

template <class Use>
void withCoordinate(Napi::Value given, Use use) {
  if (given.IsTypedArray()) {
    const Numbers values = toNumbers(given);
    Task task(1);
    return use(*engine::makeMemory(values.dtype, {values.count}, values.data), task);
  }
  PlanReader plan;
  const engine::NodePtr node = plan.node(Item(given));
  runNow(std::move(plan.claims), [&](Task& task) { use(*node, task); });
}

Order toOrder(Napi::Value value) {
  return toChoice<Order>(value, {"ascending", "descending", "unsorted"});
}

std::vector<engine::Label> toLabels(const Numbers& numbers) {
  require(numbers.dtype == DType::Float64, "labels are not doubles");
  const auto* flat = reinterpret_cast<const double*>(numbers.data);
  std::vector<engine::Label> labels;
  labels.reserve(numbers.count / 3);
  for (int64_t i = 0; i + 2 < numbers.count; i += 3) {
    labels.push_back({{flat[i], flat[i + 1]}, flat[i + 2]});
  }
  return labels;
}

Napi::Value orderOf(const Args& args) {
  constexpr const char* kNames[] = {"ascending", "descending", "unsorted"};
  Order order{};
  withCoordinate(args[0], [&](auto& node, Task& task) { order = engine::orderOf(node, task); });
  return Napi::String::New(args.Env(), kNames[static_cast<size_t>(order)]);
}

Napi::Value findLabels(const Args& args) {
  const Napi::Env env = args.Env();
  const Order order = toOrder(args[1]);
  const Numbers flat = toNumbers(args[2]);
  const auto labels = toLabels(flat);
  const auto method = toChoice<engine::Method>(args[3], {"exact", "nearest", "pad", "backfill"});
  const double tolerance = toNumber(args[4]);
  std::vector<engine::Match> matches;
  withCoordinate(args[0], [&](auto& node, Task& task) {
    matches = engine::findLabels(node, order, labels, method, tolerance, task);
  });
  const auto isSingle = [](const engine::Match& match) { return match.positions.size() == 1; };
  if (std::all_of(matches.begin(), matches.end(), isSingle)) {
    std::transform(
        matches.begin(), matches.end(), reinterpret_cast<double*>(flat.data),
        [](const engine::Match& match) { return static_cast<double>(match.positions[0]); });
    return {};
  }
  return fromList(env, matches, [&](const engine::Match& match) {
    auto object = Napi::Object::New(env);
    object.Set("positions", fromList(env, match.positions));
    if (match.positions.empty()) object.Set("neighbours", fromList(env, match.neighbours));
    return object;
  });
}

Napi::Value findRange(const Args& args) {
  const Order order = toOrder(args[1]);
  const Numbers flat = toNumbers(args[2]);
  const auto ends = toLabels(flat);
  const bool includeHigh = toFlag(args[3]);
  require(ends.size() == 2, "a range needs two ends");
  Indexer found(0, 0);
  withCoordinate(args[0], [&](auto& node, Task& task) {
    found = engine::findRange(node, order, ends[0], ends[1], includeHigh, task);
  });
  if (found.step() == 0) {
    Shape list(found.count());
    for (int64_t i = 0; i < found.count(); i++) list[i] = found[i];
    return fromList(args.Env(), list);
  }
  const int64_t range[] = {found[0], found.count(), found.step()};
  std::copy(std::begin(range), std::end(range), reinterpret_cast<double*>(flat.data));
  return {};
}

Napi::Value encode(const Args& args) {
  const Numbers from = toNumbers(args[0]), to = toNumbers(args[1]);
  require(from.count == to.count, "arrays differ in length");
  const Napi::Object given = toObject(args[2]);
  const Napi::Value fill = given.Get("wideFill");
  std::optional<uint64_t> wideFill;
  bool lossless = false;
  if (fill.IsBigInt()) wideFill = fill.As<Napi::BigInt>().Uint64Value(&lossless);
  const engine::Encoding encoding{toNumber(given.Get("scale")),
                                  toNumber(given.Get("offset")),
                                  toList(given.Get("missing"), toNumber),
                                  toNumber(given.Get("lowest")),
                                  toNumber(given.Get("highest")),
                                  toList(given.Get("members"), toNumber),
                                  wideFill};
  engine::prepareToFill(to.data, to.count * sizeOf(to.dtype));
  return Napi::Value::From(
      args.Env(), engine::encode(from.dtype, from.data, to.dtype, to.data, from.count, encoding));
}

Napi::Value snapToWhole(const Args& args) {
  const int64_t count = toNumbers(args[0]).count;
  auto* values = reinterpret_cast<double*>(toNumbers(args[0], DType::Float64, count));
  engine::snapToWhole(values, count, toNumber(args[1]));
  return {};
}

Napi::Value gather(const Args& args) {
  const Napi::Object given = toObject(args[0]);
  const Shape shape = toShape(given.Get("shape")), strides = toShape(given.Get("stride"));
  const int64_t first = toInteger(given.Get("offset"));
  const Numbers from = toNumbers(given.Get("data"));
  engine::gather(from.data, from.count, first, shape, strides, sizeOf(from.dtype),
                 toNumbers(args[1], from.dtype, countOf(shape)));
  return {};
}

Napi::Value compare(const Args& args) {
  const Numbers actual = toNumbers(args[0]), expected = toNumbers(args[1]);
  require(actual.count == expected.count, "arrays differ in length");
  const auto found = engine::compare(actual.dtype, actual.data, expected.dtype, expected.data,
                                     actual.count, toNumber(args[2]), toNumber(args[3]));
  auto object = Napi::Object::New(args.Env());
  object.Set("count", found.count);
  object.Set("worst", found.worst);
  return object;
}

Napi::Value mergeStates(const Args& args) {
  const int64_t count = toNumbers(args[1]).count;
  const auto state = [&](Napi::Value value) {
    return reinterpret_cast<double*>(toNumbers(value, DType::Float64, count));
  };
  const engine::Statistic statistic = engine::statisticNamed(toText(args[0]));
  engine::Accumulator total(statistic, state(args[1]),
                            count / engine::Accumulator::planes(statistic));
  if (args[2].IsUndefined()) {
    total.finish(args[3].IsUndefined() ? 0 : toNumber(args[3]));
  } else {
    total.merge(state(args[2]));
  }
  return {};
}

// A typed array, or a number for that many positions.
engine::Series toSeries(Napi::Value value) {
  if (value.IsNumber()) return {DType::Float64, nullptr, toInteger(value)};
  const Numbers numbers = toNumbers(value);
  return {numbers.dtype, numbers.data, numbers.count};
}

double* toDoubles(Napi::Value value, int64_t count) {
  return reinterpret_cast<double*>(toNumbers(value, DType::Float64, count));
}

Napi::Value nearestOnSphere(const Args& args) {
  const int64_t known = toNumbers(args[0]).count, wanted = toNumbers(args[2]).count;
  engine::nearestOnSphere({toDoubles(args[0], known), toDoubles(args[1], known), known},
                          {toDoubles(args[2], wanted), toDoubles(args[3], wanted), wanted},
                          toDoubles(args[4], wanted), toDoubles(args[5], wanted));
  return {};
}

engine::Cells toCells(Napi::Value value) {
  const Napi::Object cells = toObject(value);
  const int64_t count = toNumbers(cells.Get("order")).count;
  const int64_t pixels = toInteger(cells.Get("pixels"));
  require(pixels > 0 && pixels <= INT16_MAX, "a picture has an impossible size");
  return {toDoubles(cells.Get("order"), count), toDoubles(cells.Get("edges"), count + 1), count,
          toInteger(cells.Get("stride")), pixels};
}

Napi::Value extentOf(const Args& args) {
  const auto [low, high] = engine::extentOf(toSeries(args[0]));
  return fromList(args.Env(), std::vector<double>{low, high});
}

Napi::Value logarithms(const Args& args) {
  const engine::Series values = toSeries(args[0]);
  return Napi::Value::From(args.Env(),
                           engine::logarithms(values, toDoubles(args[1], values.count)));
}

Napi::Value layCells(const Args& args) {
  const engine::Series coordinate = toSeries(args[0]);
  return Napi::Value::From(args.Env(),
                           engine::layCells(coordinate, toDoubles(args[1], coordinate.count),
                                            toDoubles(args[2], coordinate.count + 1)));
}

Napi::Value paintField(const Args& args) {
  const Napi::Object field = toObject(args[0]);
  const engine::Cells columns = toCells(field.Get("columns")), rows = toCells(field.Get("rows"));
  const auto palette = toList(field.Get("palette"), [](Napi::Value level) {
    return static_cast<uint8_t>(toInteger(level));
  });
  std::byte* rgba = toNumbers(args[1], DType::Uint8, 4 * columns.pixels * rows.pixels);
  engine::paintField(toSeries(field.Get("values")), columns, rows,
                     {toNumber(field.Get("low")), toNumber(field.Get("high"))}, palette,
                     reinterpret_cast<uint8_t*>(rgba));
  return {};
}

Napi::Value traceLine(const Args& args) {
  return fromList(args.Env(),
                  engine::traceLine(toSeries(args[0]), toSeries(args[1]), toInteger(args[2])));
}

}  // namespace

void exposeArrays(Napi::Object exports) {
  expose(exports, "orderOf", orderOf);
  expose(exports, "findLabels", findLabels);
  expose(exports, "findRange", findRange);
  expose(exports, "encode", encode);
  expose(exports, "snapToWhole", snapToWhole);
  expose(exports, "gather", gather);
  expose(exports, "compare", compare);
  expose(exports, "mergeStates", mergeStates);
  expose(exports, "nearestOnSphere", nearestOnSphere);
  expose(exports, "extentOf", extentOf);
  expose(exports, "logarithms", logarithms);
  expose(exports, "layCells", layCells);
  expose(exports, "paintField", paintField);
  expose(exports, "traceLine", traceLine);
}

}  // namespace h5lens::binding
