#include "binding/plan.h"

#include "engine/nodes/spec.h"

namespace h5lens::binding {

using engine::Claim;
using engine::NodePtr;

namespace {

class PackedSpec : public engine::Spec {
 public:
  PackedSpec(Item expr, PlanReader& plan) : expr_(expr), plan_(plan) {}

  bool has(const char* name) const override { return static_cast<bool>(expr_[name]); }
  std::string text(const char* name) const override { return expr_[name].text(); }
  bool flag(const char* name) const override { return expr_[name].flag(); }
  std::vector<bool> flags(const char* name) const override { return expr_[name].list(&Item::flag); }
  double number(const char* name) const override { return expr_[name].number(); }
  std::vector<double> numbers(const char* name) const override {
    return expr_[name].list(&Item::number);
  }
  int64_t integer(const char* name) const override { return expr_[name].integer(); }
  Shape integers(const char* name) const override { return expr_[name].integers(); }
  std::vector<std::string> texts(const char* name) const override { return expr_[name].texts(); }
  Region region(const char* name) const override { return expr_[name].region(); }
  engine::Source source(const char* name) const override { return plan_.source(expr_[name]); }
  DType dtype() const override { return dtypeNamed(text("dtype")); }
  NodePtr node(const char* name) const override { return plan_.node(expr_[name]); }

  std::unique_ptr<Spec> object(const char* name) const override { return inner(expr_[name]); }

  std::vector<std::unique_ptr<Spec>> objects(const char* name) const override {
    return expr_[name].list([this](Item item) { return inner(item); });
  }

  std::byte* array(const char* name, DType dtype, int64_t count) const override {
    return toNumbers(expr_[name].held(), dtype, count);
  }

  std::vector<NodePtr> inputs() const override {
    return expr_["inputs"].list([this](Item expr) { return plan_.node(expr); });
  }

 private:
  std::unique_ptr<Spec> inner(Item item) const { return std::make_unique<PackedSpec>(item, plan_); }

  Item expr_;
  PlanReader& plan_;
};

}  // namespace

NodePtr PlanReader::node(Item expr) {
  // Nodes are built and run by recursion, which must not exhaust any thread's stack.
  require(++depth_ <= 256, "it chains more than 256 steps");
  NodePtr made = engine::buildNode(PackedSpec(expr, *this));
  depth_--;
  return made;
}

engine::Source PlanReader::locate(Napi::Value origin) {
  engine::Source source;
  Napi::Value handle = origin;
  if (!origin.IsExternal()) {
    handle = toObject(origin).Get("handle");
    if (const Napi::Value remote = toObject(origin).Get("remote"); !remote.IsUndefined()) {
      source.remote = unwrap<hdf5::RemoteBytes>(toObject(remote).Get("bytes"));
      remotes.emplace(source.remote, remote);
    }
  }
  if (!handle.IsUndefined()) {
    source.file = toFile(handle);
    use(source.file, Claim::Read);
    return source;
  }
  if (!shelf_) shelf_ = std::make_shared<engine::FileShelf>();
  source.shelf = shelf_;
  if (source.remote) return source;
  const Napi::Object named = toObject(origin);
  source.filename = toText(named.Get("filename"));
  if (const void* writer = hdf5::Storage::writerOf(source.filename)) claim(writer, Claim::Read);
  source.locking = toFlag(named.Get("locking"));
  source.swmr = toFlag(named.Get("swmr"));
  source.external = toFlag(named.Get("external"));
  return source;
}

engine::Source PlanReader::source(Item given) {
  engine::Source source = locate(given["origin"].held());
  source.path = given["path"].text();
  source.meaning = given["meaning"].text();
  if (const Item premises = given["premises"]) {
    source.premises = premises.list([](Item each) {
      return hdf5::Premise{each["path"].text(), each["name"].text(),
                           each["numbers"].list(&Item::number)};
    });
  }
  source.shape = given["shape"].integers();
  source.chunks = given["chunks"].integers();
  source.filtered = !source.chunks.empty() && given["filtered"].flag();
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

void runNow(std::vector<Claim> claims, engine::Job::Work work,
            engine::Job::BehindRemote behindRemote) {
  const auto job = std::make_shared<engine::Job>(std::move(work), std::move(claims), 0);
  job->behindRemote = behindRemote;
  job->run();
}

void waitForJobs(const FilePtr& file, Claim::Kind kind) {
  PlanReader plan;
  plan.use(file, kind);
  runNow(std::move(plan.claims), [](engine::Task&) {});
}

}  // namespace h5lens::binding
