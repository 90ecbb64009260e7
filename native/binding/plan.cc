#include "binding/plan.h"

#include "engine/reduce.h"
#include "engine/stored.h"

namespace h5lens::binding {

using engine::Claim;
using engine::NodePtr;

NodePtr PlanReader::node(Napi::Value expr) {
  // Nodes are built and run by recursion, which must not exhaust any thread's stack.
  engine::require(++depth_ <= 256, "it chains more than 256 steps");
  NodePtr made = build(expr);
  depth_--;
  return made;
}

NodePtr PlanReader::build(Napi::Value value) {
  enum class Op { Select, Stored, Map, Memory, Magnitude, Concat, Reduce };
  const Napi::Object expr = toObject(value);
  const auto dtype = [&] { return toDType(expr.Get("dtype")); };
  const auto input = [&] { return node(expr.Get("input")); };
  switch (toChoice<Op>(expr.Get("op"),
                       {"select", "stored", "map", "memory", "magnitude", "concat", "reduce"})) {
    case Op::Select: {
      Region region = toRegion(expr.Get("region"));
      std::vector<bool> kept = toList(expr.Get("kept"), toFlag);
      engine::require(kept.size() == region.size(), "a selection is malformed");
      return engine::makeSelect(input(), std::move(region), std::move(kept));
    }
    case Op::Stored:
      return stored(expr);
    case Op::Map:
      return engine::makeMap(input(), dtype(), toList(expr.Get("missing"), toNumber),
                             toNumber(expr.Get("scale")), toNumber(expr.Get("offset")));
    case Op::Memory: {
      const Shape shape = toShape(expr.Get("shape"));
      const DType type = dtype();
      return engine::makeMemory(type, shape, toNumbers(expr.Get("values"), type, countOf(shape)));
    }
    case Op::Magnitude:
      return engine::makeMagnitude(nodes(expr.Get("inputs")), dtype());
    case Op::Concat:
      return engine::makeConcat(nodes(expr.Get("inputs")), toInteger(expr.Get("axis")),
                                toFlag(expr.Get("stack")));
    case Op::Reduce:
      break;
  }
  return engine::makeReduce(input(), dtype(), toStatistic(expr.Get("statistic")),
                            toList(expr.Get("reduced"), toFlag), toFlag(expr.Get("partial")));
}

std::vector<NodePtr> PlanReader::nodes(Napi::Value exprs) {
  return toList(exprs, [this](Napi::Value expr) { return node(expr); });
}

NodePtr PlanReader::stored(Napi::Object expr) {
  engine::Source from = source(expr.Get("source"));
  const Napi::Value padding = expr.Get("padding");
  Shape shape = from.shape;
  std::vector<std::byte> element;
  if (!padding.IsUndefined()) {
    const Numbers numbers = toNumbers(padding);
    element.assign(numbers.data, numbers.data + numbers.count * sizeOf(numbers.dtype));
    shape = toShape(expr.Get("shape"));
  }
  return engine::makeStored(std::move(from), toDType(expr.Get("dtype")), std::move(shape),
                            std::move(element));
}

engine::Source PlanReader::source(Napi::Value value) {
  const Napi::Object given = toObject(value), origin = toObject(given.Get("origin"));
  engine::Source source;
  if (const Napi::Value handle = origin.Get("handle"); !handle.IsUndefined()) {
    source.file = toFile(handle);
    use(source.file, Claim::Read);
  } else {
    if (!shelf_) shelf_ = std::make_shared<engine::FileShelf>();
    source.shelf = shelf_;
    source.filename = toText(origin.Get("filename"));
    if (const void* writer = hdf5::Storage::writerOf(source.filename)) claim(writer, Claim::Read);
    source.locking = toFlag(origin.Get("locking"));
    source.external = toFlag(origin.Get("external"));
  }
  source.path = toText(given.Get("path"));
  source.meaning = toText(given.Get("meaning"));
  source.shape = toShape(given.Get("shape"));
  source.chunks = toShape(given.Get("chunks"));
  source.filtered = !source.chunks.empty() && toFlag(given.Get("filtered"));
  return source;
}

void PlanReader::claim(const void* resource, Claim::Kind kind) {
  const auto same = [&](const Claim& other) {
    return other.resource == resource && other.kind == kind;
  };
  if (std::none_of(claims.rbegin(), claims.rend(), same)) claims.push_back({resource, kind});
}

void PlanReader::use(const FilePtr& file, Claim::Kind kind) {
  const hdf5::Storage& storage = file->storage();
  // Closing a handle waits for every job that has this claim.
  claim(file.get(), Claim::Read);
  if (storage.writable) claim(&storage, kind);
}

engine::Statistic toStatistic(Napi::Value value) {
  return toChoice<engine::Statistic>(value, {"min", "max", "sum", "mean", "std", "count"});
}

void runNow(std::vector<Claim> claims, engine::Job::Work work) {
  std::make_shared<engine::Job>(std::move(work), std::move(claims), 0)->run();
}

void waitForJobs(const FilePtr& file, Claim::Kind kind) {
  PlanReader plan;
  plan.use(file, kind);
  runNow(std::move(plan.claims), [](engine::Task&) {});
}

}  // namespace h5lens::binding
