// A list of steps, each of which makes a strip from earlier ones. However long it is, it reads each
// of its inputs once.
#include "engine/kernels/exact.h"
#include "engine/kernels/functions.h"
#include "engine/nodes/spec.h"

namespace h5lens::engine {
namespace {

struct Step {
  // `Rest` is what a 64-bit integer input has beyond its nearest double.
  enum Kind { Input, Rest, Constant, Apply } kind = Apply;
  const Function* function = nullptr;
  Shape args;
  double value = 0;
  // The strip that it writes to.
  int64_t slot = 0;

  size_t input() const { return static_cast<size_t>(value); }
};

struct Program {
  std::vector<Step> steps;
  int64_t result = 0;
  // Negative unless the result is a 64-bit integer.
  int64_t rest = -1;
  int64_t slots = 0;
};

// A strip is used again once its last reader has run, so that few are needed and they stay cached.
void assignSlots(Program& program) {
  const auto count = static_cast<int64_t>(program.steps.size());
  Shape lastUse(count, -1), spare;
  for (int64_t i = 0; i < count; i++) {
    for (int64_t arg : program.steps[i].args) lastUse[arg] = i;
  }
  lastUse[program.result] = count;
  if (program.rest >= 0) lastUse[program.rest] = count;
  for (int64_t i = 0; i < count; i++) {
    Step& step = program.steps[i];
    if (step.kind == Step::Constant || spare.empty()) {
      step.slot = program.slots++;
    } else {
      step.slot = spare.back();
      spare.pop_back();
    }
    for (int64_t arg : step.args) {
      if (lastUse[arg] != i || program.steps[arg].kind == Step::Constant) continue;
      spare.push_back(program.steps[arg].slot);
      lastUse[arg] = -1;
    }
  }
}

bool isWide(DType dtype) { return dtype == DType::Int64 || dtype == DType::Uint64; }

class FormulaTile : public Values {
 public:
  FormulaTile(const Program& program, std::vector<std::unique_ptr<Values>> inputs, int64_t total)
      : program_(program),
        inputs_(std::move(inputs)),
        width_((std::min(total, kStrip) + 7) / 8 * 8),
        strips_(times(program.slots * width_, sizeof(double))) {
    for (const Step& step : program.steps) {
      if (step.kind == Step::Constant) std::fill_n(stripOf(step), width_, step.value);
    }
  }

  void read(int64_t offset, int64_t count, double* out) override {
    const Step& result = program_.steps[program_.result];
    const bool direct = &result == &program_.steps.back() && result.kind != Step::Constant;
    for (const Step& step : program_.steps) {
      run(step, offset, count, direct && &step == &result ? out : stripOf(step));
    }
    if (!direct) std::copy_n(stripOf(result), count, out);
  }

  // Of the strip that was read last.
  const double* rests() const { return stripOf(program_.steps[program_.rest]); }

 private:
  double* stripOf(const Step& step) const { return strips_.as<double>() + step.slot * width_; }

  void run(const Step& step, int64_t offset, int64_t count, double* out) const {
    if (step.kind == Step::Input) {
      inputs_[step.input()]->read(offset, count, out);
    } else if (step.kind == Step::Rest) {
      const std::optional<Packed> stored = inputs_[step.input()]->packed();
      for (int64_t i = 0; i < count; i++) {
        out[i] = stored ? exactAt(stored->dtype, stored->data, offset + i).rest : 0;
      }
    } else if (step.kind == Step::Apply) {
      Call call{{}, step.value, out, count};
      for (size_t i = 0; i < step.args.size(); i++) {
        call.args[i] = stripOf(program_.steps[step.args[i]]);
      }
      step.function->apply(call);
    }
  }

  const Program& program_;
  std::vector<std::unique_ptr<Values>> inputs_;
  int64_t width_;
  Buffer strips_;
};

class Formula : public Node {
 public:
  Formula(DType dtype, Shape shape, std::vector<NodePtr> inputs, Program program)
      : Node(dtype, std::move(shape)),
        inputs_(std::move(inputs)),
        program_(std::move(program)),
        block_(growBlock(Shape(this->shape.size(), 1), this->shape, kUsualTile)),
        leaders_(chooseLeaders()) {}

  Partition split(size_t axis, const Indexer& positions) const override {
    if (!leaders_.empty()) return leaders_[axis]->split(axis, positions);
    return splitByBlock(Indexer(0, positions.count()), block_[axis]);
  }

  std::unique_ptr<Values> open(const Region& region, Task& task) const override {
    return openTile(region, task);
  }

  void copy(const Region& region, std::byte* out, Task& task) const override {
    if (computes()) return Node::copy(region, out, task);
    const auto tile = openTile(region, task);
    alignas(64) double strip[kStrip];
    auto* to = reinterpret_cast<uint64_t*>(out);
    for (int64_t done = 0, total = countOf(region); done < total; done += kStrip) {
      task.checkpoint();
      const int64_t count = std::min(kStrip, total - done);
      tile->read(done, count, strip);
      for (int64_t i = 0; i < count; i++) to[done + i] = bitsOf({strip[i], tile->rests()[i]});
    }
  }

  bool computes() const override { return program_.rest < 0; }
  bool leads() const override { return !leaders_.empty(); }

  void foresee(const Region& region, Foresight& ahead) const override {
    for (const NodePtr& input : inputs_) input->foresee(region, ahead);
  }

  double weight() const override {
    double sum = 0;
    for (const NodePtr& input : inputs_) sum += input->weight();
    return sum;
  }

  size_t joined(size_t axis) const override {
    return leaders_.empty() ? 1 : leaders_[axis]->joined(axis);
  }

 private:
  static constexpr int64_t kUsualTile = 1 << 16;

  // For each axis the input with the longest groups, so that no chunk is cut. Where chunks lie
  // across each other that would make a tile of everything, so then the largest alone leads.
  std::vector<const Node*> chooseLeaders() const {
    std::vector<const Node*> leaders;
    Shape longest(shape.size(), 0);
    const Node* largest = nullptr;
    int64_t most = 0;
    for (const NodePtr& input : inputs_) {
      if (!input->leads()) continue;
      const Shape tile = input->largestTile();
      leaders.resize(shape.size());
      for (size_t axis = 0; axis < shape.size(); axis++) {
        if (tile[axis] <= longest[axis]) continue;
        longest[axis] = tile[axis];
        leaders[axis] = input.get();
      }
      if (countOf(tile) > most) largest = input.get();
      most = std::max(most, countOf(tile));
    }
    if (countOf(longest) > std::max(most, kLargeTile)) leaders.assign(shape.size(), largest);
    return leaders;
  }

  std::unique_ptr<FormulaTile> openTile(const Region& region, Task& task) const {
    auto tiles = openEach(inputs_, region, task, [&](const Node& input) {
      // The default is the exact copy.
      return isWide(input.dtype) ? input.Node::open(region, task) : input.open(region, task);
    });
    return std::make_unique<FormulaTile>(program_, std::move(tiles), countOf(region));
  }

  std::vector<NodePtr> inputs_;
  Program program_;
  Shape block_;
  // One for each axis, or none.
  std::vector<const Node*> leaders_;
};

Step readStep(const Spec& spec, int64_t earlier, size_t inputs) {
  const std::string name = spec.text("fn");
  Step step{Step::Apply, nullptr, spec.integers("args"), spec.number("value")};
  if (name == "input" || name == "rest") {
    step.kind = name == "input" ? Step::Input : Step::Rest;
    require(step.value >= 0 && step.value < static_cast<double>(inputs), "a step has no input");
  } else if (name == "constant") {
    step.kind = Step::Constant;
  } else {
    step.function = &functionNamed(name);
  }
  require(step.args.size() == (step.function != nullptr ? step.function->arity : 0),
          "a step has the wrong number of arguments");
  for (int64_t arg : step.args) require(arg >= 0 && arg < earlier, "a step uses a later one");
  return step;
}

}  // namespace

NodePtr buildFormula(const Spec& spec) {
  std::vector<NodePtr> inputs = spec.inputs();
  Shape shape = spec.integers("shape");
  for (const NodePtr& input : inputs) require(input->shape == shape, "operands differ in shape");
  Program program;
  int64_t count = 0;
  for (const auto& step : spec.objects("steps")) {
    program.steps.push_back(readStep(*step, count++, inputs.size()));
  }
  program.result = spec.integer("result");
  if (isWide(spec.dtype()) && spec.has("rest")) program.rest = spec.integer("rest");
  require(program.result >= 0 && program.result < count && program.rest < count,
          "a formula has no result");
  assignSlots(program);
  return std::make_unique<Formula>(spec.dtype(), std::move(shape), std::move(inputs),
                                   std::move(program));
}

}  // namespace h5lens::engine
