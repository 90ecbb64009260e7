// Links, datasets and attributes. Each function takes a file and a path first.
#include "binding/plan.h"
#include "hdf5/attributes.h"
#include "hdf5/dataset.h"
#include "hdf5/links.h"
#include "hdf5/scales.h"

namespace h5lens::binding {
namespace {

const hdf5::File& fileOf(const Args& args) { return *toFile(args[0]); }
std::string pathOf(const Args& args) { return toText(args[1]); }

std::optional<Shape> toExtent(Napi::Value value) {
  return value.IsNull() ? std::nullopt : std::optional(toShape(value));
}

Napi::Value findLink(const Args& args) {
  constexpr const char* kKinds[] = {"group", "dataset", "datatype", "soft", "external"};
  const auto link = hdf5::findLink(fileOf(args), pathOf(args));
  if (!link) return {};
  auto object = Napi::Object::New(args.Env());
  object.Set("kind", kKinds[link->kind]);
  object.Set("address", static_cast<double>(link->address));
  if (link->kind != hdf5::Link::Soft && link->kind != hdf5::Link::External) return object;
  object.Set("targetFile", link->targetFile);
  object.Set("targetPath", link->targetPath);
  return object;
}

Napi::Value listLinks(const Args& args) {
  return fromList(args.Env(), hdf5::listLinks(fileOf(args), pathOf(args)));
}

Napi::Value createGroup(const Args& args) {
  hdf5::createGroup(fileOf(args), pathOf(args));
  return {};
}

template <void (*Change)(const hdf5::File&, const std::string&)>
Napi::Value afterJobs(const Args& args) {
  waitForJobs(toFile(args[0]), engine::Claim::Write);
  Change(fileOf(args), pathOf(args));
  return {};
}

Napi::Value fromType(Napi::Env env, const hdf5::Type& type) {
  auto object = Napi::Object::New(env);
  object.Set("dtype", hdf5::dtypeName(type));
  object.Set("size", type.size);
  object.Set("lowest", type.lowest);
  object.Set("highest", type.highest);
  object.Set("epsilon", type.epsilon);
  object.Set("variableLength", type.variableLength);
  object.Set("names", fromList(env, type.names));
  object.Set("memberValues", fromList(env, type.memberValues));
  return object;
}

Napi::Value describeDataset(const Args& args) {
  const Napi::Env env = args.Env();
  const auto dataset = fileOf(args).dataset(pathOf(args));
  const auto snapshot = dataset->snapshot(fileOf(args));
  auto object = Napi::Object::New(env);
  object.Set("type", fromType(env, dataset->type()));
  object.Set("shape", fromShape(env, snapshot->shape));
  object.Set("maxShape", fromList(env, snapshot->maxShape));
  object.Set("layout", dataset->layoutName());
  object.Set("chunks", fromList(env, dataset->chunks()));
  object.Set("filters",
             fromList(env, dataset->filters(), [](auto& filter) { return filter.name; }));
  object.Set("fillValue", fromBytes(env, dataset->fillValue()));
  return object;
}

Napi::Value meaningOf(const Args& args) {
  return Napi::String::New(args.Env(), fileOf(args).dataset(pathOf(args))->meaning(fileOf(args)));
}

Napi::Value createDataset(const Args& args) {
  const Napi::Object given = toObject(args[2]);
  hdf5::NewDataset spec;
  spec.dtype = toText(given.Get("dtype"));
  spec.extent = {toShape(given.Get("shape")), toShape(given.Get("maxShape"))};
  spec.chunks = toShape(given.Get("chunks"));
  spec.shuffle = toFlag(given.Get("shuffle"));
  spec.deflate = static_cast<int>(toInteger(given.Get("deflate")));
  spec.zstd = toFlag(given.Get("zstd"));
  spec.characters = toFlag(given.Get("characters"));
  if (const Napi::Value fill = given.Get("fillValue"); fill.IsString()) {
    spec.fillText = toText(fill);
  } else if (!fill.IsUndefined()) {
    spec.fillValue = toNumbers(fill, toDType(given.Get("dtype")), 1);
  }
  hdf5::createDataset(fileOf(args), pathOf(args), spec);
  return {};
}

Napi::Value resizeDataset(const Args& args) {
  const Shape shape = toShape(args[2]);
  const auto dataset = fileOf(args).dataset(pathOf(args));
  // Growing disturbs no job that is under way; shrinking would.
  if (!fits(wholeOf(dataset->snapshot(fileOf(args))->shape.value_or(Shape{})), shape)) {
    waitForJobs(toFile(args[0]), engine::Claim::Write);
  }
  dataset->resize(fileOf(args), shape);
  return {};
}

Napi::Value makeScale(const Args& args) {
  hdf5::makeScale(fileOf(args), pathOf(args), toText(args[2]));
  return {};
}

Napi::Value attachScale(const Args& args) {
  hdf5::attachScale(fileOf(args), pathOf(args), toInteger(args[2]), toText(args[3]));
  return {};
}

Napi::Value listAttributes(const Args& args) {
  return fromList(args.Env(), hdf5::listAttributes(fileOf(args), pathOf(args)));
}

Napi::Value readAttribute(const Args& args) {
  const auto attribute = hdf5::readAttribute(fileOf(args), pathOf(args), toText(args[2]));
  if (!attribute) return {};
  auto object = Napi::Object::New(args.Env());
  object.Set("shape", fromShape(args.Env(), attribute->shape));
  object.Set("column", fromColumn(args.Env(), attribute->values));
  return object;
}

Napi::Value writeAttribute(const Args& args) {
  const Napi::Object given = toObject(args[3]);
  hdf5::NewAttribute value{toText(given.Get("dtype")), toExtent(given.Get("shape")), nullptr, {}};
  const int64_t count = value.shape ? countOf(*value.shape) : 0;
  if (value.dtype == "string") {
    value.texts = toList(given.Get("values"), toText);
    require(static_cast<int64_t>(value.texts.size()) == count, "text has another shape");
  } else {
    value.numbers = toNumbers(given.Get("values"), toDType(given.Get("dtype")), count);
  }
  value.characters = toFlag(given.Get("characters"));
  value.inherits = toFlag(given.Get("inherits"));
  if (const Napi::Value size = given.Get("size"); !size.IsUndefined()) value.size = toInteger(size);
  hdf5::writeAttribute(fileOf(args), pathOf(args), toText(args[2]), value);
  return {};
}

Napi::Value removeAttribute(const Args& args) {
  const bool removed = hdf5::removeAttribute(fileOf(args), pathOf(args), toText(args[2]));
  return Napi::Boolean::New(args.Env(), removed);
}

}  // namespace

void exposeObjects(Napi::Object exports) {
  expose(exports, "findLink", findLink);
  expose(exports, "listLinks", listLinks);
  expose(exports, "createGroup", createGroup);
  expose(exports, "removeLink", afterJobs<hdf5::removeLink>);
  expose(exports, "setAside", afterJobs<hdf5::setAside>);
  expose(exports, "takeBack", afterJobs<hdf5::takeBack>);
  expose(exports, "describeDataset", describeDataset);
  expose(exports, "meaningOf", meaningOf);
  expose(exports, "createDataset", createDataset);
  expose(exports, "resizeDataset", resizeDataset);
  expose(exports, "makeScale", makeScale);
  expose(exports, "attachScale", attachScale);
  expose(exports, "listAttributes", listAttributes);
  expose(exports, "readAttribute", readAttribute);
  expose(exports, "writeAttribute", writeAttribute);
  expose(exports, "removeAttribute", removeAttribute);
}

}  // namespace h5lens::binding
