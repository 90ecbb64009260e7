// Links and datasets. Each function takes a file and a path first.
#include "binding/json.h"
#include "binding/plan.h"
#include "hdf5/dataset.h"
#include "hdf5/links.h"
#include "hdf5/scales.h"

namespace h5lens::binding {
namespace {

Napi::Value findLink(const Args& args) {
  constexpr const char* kKinds[] = {"group", "dataset", "datatype", "soft", "external"};
  const auto link = hdf5::findLink(fileOf(args), pathOf(args));
  if (!link) return {};
  Json json;
  json.open('{').key("kind").add(kKinds[link->kind]);
  json.key("address").add(static_cast<double>(link->address));
  if (link->kind == hdf5::Link::Soft || link->kind == hdf5::Link::External) {
    json.key("targetFile").add(link->targetFile).key("targetPath").add(link->targetPath);
  }
  return json.close('}').toValue(args.Env());
}

Napi::Value listLinks(const Args& args) {
  return Json().add(hdf5::listLinks(fileOf(args), pathOf(args))).toValue(args.Env());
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

void addType(Json& json, const hdf5::Type& type) {
  json.open('{').key("dtype").add(hdf5::dtypeName(type));
  json.key("size").add(static_cast<int64_t>(type.size));
  json.key("lowest").add(type.lowest).key("highest").add(type.highest);
  json.key("epsilon").add(type.epsilon);
  json.key("variableLength").flag(type.variableLength);
  json.key("names").add(type.names).key("memberValues").add(type.memberValues).close('}');
}

Napi::Value describeDataset(const Args& args) {
  const auto dataset = fileOf(args).dataset(pathOf(args));
  const auto snapshot = dataset->snapshot(fileOf(args));
  Json json;
  addType(json.open('{').key("type"), dataset->type());
  json.key("shape").add(snapshot->shape).key("maxShape").add(snapshot->maxShape);
  json.key("layout").add(dataset->layoutName()).key("chunks").add(dataset->chunks());
  json.key("filters").open('[');
  for (const hdf5::Filter& filter : dataset->filters()) json.add(filter.name);
  json.close(']').key("fillValue").add(dataset->floatFill());
  return json.close('}').toValue(args.Env());
}

Napi::Value meaningOf(const Args& args) {
  const std::string path = pathOf(args);
  std::string meaning;
  {
    const hdf5::Lock lock;
    meaning = fileOf(args).dataset(path)->meaning(fileOf(args));
  }
  return Napi::String::New(args.Env(), meaning);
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
  if (!fits(dataset->snapshot(fileOf(args))->shape.value_or(Shape{}), shape)) {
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
}

}  // namespace h5lens::binding
