// Links, datasets and attributes. Each function takes a file and a path first.
#include <cmath>

#include "binding/json.h"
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

Napi::Value listAttributes(const Args& args) {
  return Json().add(hdf5::listAttributes(fileOf(args), pathOf(args))).toValue(args.Env());
}

// Whether it is a little text, a few numbers that doubles hold exactly, or sequences of those. If
// not, the JSON is left unfinished.
bool addBrief(Json& json, const hdf5::Column& column) {
  constexpr size_t kMostBytes = 256, kMostLetters = 1 << 16;
  size_t letters = 0;
  for (const auto& text : column.texts) letters += text ? text->size() + 1 : 1;
  if (column.bytes.size() > kMostBytes || letters > kMostLetters) return false;
  json.open('{').key("dtype").add(column.dtype);
  if (const auto numbers = column.numbers()) {
    const auto isRounded = [](double number) { return std::abs(number) > kLargestSize; };
    const bool integers = column.dtype.find("int") != std::string::npos;
    if (integers && std::any_of(numbers->begin(), numbers->end(), isRounded)) return false;
    json.key("numbers").add(*numbers);
  } else if (column.dtype == "vlen") {
    json.key("lengths").add(column.lengths).key("children").open('[');
    if (!addBrief(json, column.children[0])) return false;
    json.close(']');
  } else if (column.dtype == "string" || column.dtype == "reference") {
    json.key("texts").add(column.texts);
  } else {
    return false;
  }
  json.close('}');
  return true;
}

Napi::Value readAttribute(const Args& args) {
  const auto attribute = hdf5::readAttribute(fileOf(args), pathOf(args), toText(args[2]));
  if (!attribute) return {};
  Json json;
  json.open('{').key("shape").add(attribute->shape).key("column");
  if (addBrief(json, attribute->values)) return json.close('}').toValue(args.Env());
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
