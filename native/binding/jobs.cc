// Reads and writes, run on the caller's thread or started in the background.
#include <map>
#include <thread>

#include "binding/plan.h"
#include "engine/chunks/downloads.h"
#include "engine/chunks/scout.h"
#include "engine/work/records.h"
#include "engine/work/write.h"

namespace h5lens::binding {
namespace {

using engine::Claim;
using engine::Job;
using engine::Task;
using Columns = std::vector<hdf5::Column>;

struct Call {
  std::shared_ptr<Job> job;
  std::shared_ptr<Columns> columns = std::make_shared<Columns>();
  // The place of each remote file in the facade's list. Answers can come after the job's end.
  std::map<const hdf5::RemoteBytes*, std::pair<uint32_t, std::shared_ptr<hdf5::RemoteBytes>>>
      remotes;
};

// An output that takes in more values than this has tiles enough for several threads.
constexpr double kSmallRead = 1 << 20;

struct Reads {
  std::vector<std::pair<engine::NodePtr, std::byte*>> numbers;
  std::vector<std::pair<engine::Source, Region>> records;
  bool independent = false;

  void run(Task& task, Columns& columns) const {
    task.checkpoint();
    for (const auto& [node, out] : numbers) {
      task.expect(static_cast<double>(countOf(node->shape)) * node->weight());
    }
    for (const auto& [source, region] : records) task.expect(static_cast<double>(countOf(region)));
    if (task.total() > kLargestSize) {
      throw Error(Code::TooLarge,
                  "One pass cannot take in more than 2^53 values. Select a part of the data.");
    }
    computeNumbers(task);
    for (const auto& [source, region] : records) {
      columns.push_back(engine::readRecords(source, region, task));
    }
  }

  void computeNumbers(Task& task) const {
    const engine::Scout scout(task, [this](engine::Foresight& ahead) {
      for (const auto& [node, out] : numbers)
        engine::foreseeTiles(*node, wholeOf(node->shape), ahead);
    });
    const auto compute = [&](int64_t index) {
      const auto& [node, out] = numbers[index];
      engine::prepareToFill(out, countOf(node->shape) * sizeOf(node->dtype));
      engine::evaluate(*node, wholeOf(node->shape), out, task);
    };
    const auto count = static_cast<int64_t>(numbers.size());
    // The scout fetches in the order of the list.
    if (independent && !task.downloads && task.total() <= kSmallRead) {
      return task.forEachIfSlow(count, compute);
    }
    for (int64_t index = 0; index < count; index++) compute(index);
  }
};

std::shared_ptr<Reads> numbersOf(Item spec, PlanReader& plan) {
  auto reads = std::make_shared<Reads>();
  reads->numbers = spec["numbers"].list([&](Item output) {
    engine::NodePtr node = plan.node(output["expr"]);
    std::byte* out = toNumbers(output["out"].held(), node->dtype, countOf(node->shape));
    return std::pair(std::move(node), out);
  });
  return reads;
}

Job::Work readWork(Item spec, PlanReader& plan, const std::shared_ptr<Columns>& columns) {
  const auto reads = numbersOf(spec, plan);
  reads->independent = spec["independent"].flag();
  reads->records = spec["records"].list([&](Item output) {
    return std::pair(plan.source(output["source"]), output["region"].region());
  });
  return [reads, columns](Task& task) { reads->run(task, *columns); };
}

engine::Writes::Transfer toTransfer(Item given, PlanReader& plan) {
  engine::Writes::Transfer transfer{given["path"].text(), given["region"].region(), {}, {}};
  if (const Item data = given["data"]; data.isRecord()) {
    transfer.numbers = plan.node(data);
  } else {
    transfer.texts = data.texts();
  }
  return transfer;
}

Job::Work writeWork(Item spec, PlanReader& plan) {
  auto writes = std::make_shared<engine::Writes>();
  writes->file = toFile(spec["file"].held());
  writes->grown = spec["grown"].list([](Item given) {
    return engine::Writes::Growth{given["path"].text(), given["before"].integers(),
                                  given["after"].integers()};
  });
  writes->created = spec["created"].texts();
  try {
    writes->first = [reads = numbersOf(spec, plan)](Task& task) {
      Columns none;
      reads->run(task, none);
    };
    writes->transfers =
        spec["transfers"].list([&](Item transfer) { return toTransfer(transfer, plan); });
  } catch (...) {
    // What was made for the job must go, even though the job never starts.
    writes->undo();
    throw;
  }
  plan.use(writes->file, writes->created.empty() ? Claim::Write : Claim::Create);
  writes->file->storage().generation++;
  return [writes](Task& task) { writes->run(task); };
}

// Lets the job wait for remote bytes, and tells the facade whose they are.
void connect(Call& call, const PlanReader& plan, Napi::Object network) {
  auto list = network.Get("remotes").As<Napi::Array>();
  for (const auto& [bytes, remote] : plan.remotes) {
    call.remotes.emplace(bytes.get(), std::pair(list.Length(), bytes));
    list.Set(list.Length(), remote);
  }
  call.job->mustFinish = false;
  call.job->task.lane = engine::Lane::Remote;
  call.job->task.downloads = std::make_shared<engine::Downloads>(engine::Downloads::Settings{
      toInteger(network.Get("window")), toInteger(network.Get("readAhead")),
      toFlag(network.Get("keeps"))});
}

Call prepare(Napi::Value value) {
  enum class Kind { Read, Write, Settle };
  const Item spec(value);
  const auto kind = named<Kind>(spec["kind"].text(), {"read", "write", "settle"});
  Call call;
  PlanReader plan;
  Job::Work work = [](Task&) {};
  if (kind == Kind::Read) work = readWork(spec, plan, call.columns);
  if (kind == Kind::Write) work = writeWork(spec, plan);
  if (kind == Kind::Settle)
    plan.claims.push_back({toFile(spec["file"].held()).get(), Claim::Write});
  call.job = std::make_shared<Job>(std::move(work), std::move(plan.claims),
                                   static_cast<int>(spec["threads"].integer()));
  call.job->mustFinish = kind == Kind::Write && spec["mustFinish"].flag();
  if (const Item network = spec["network"]; !network) {
    call.job->behindRemote = Job::BehindRemote::Fail;
  } else if (!plan.remotes.empty()) {
    connect(call, plan, toObject(network.held()));
  }
  return call;
}

Napi::Value columnsOf(Napi::Env env, const Call& call) {
  return fromList(env, std::exchange(*call.columns, {}),
                  [&](const hdf5::Column& column) { return fromColumn(env, column); });
}

// Carries a job's news to its JavaScript thread. That thread's teardown finalises the channel
// before it frees any array, and the finaliser waits for the job: so no job outlives its memory.
struct Channel {
  static void deliver(napi_env env, napi_value listener, void* context, void* ended) {
    if (env == nullptr) return;
    if (ended != nullptr) {
      napi_release_threadsafe_function(static_cast<Channel*>(context)->function, napi_tsfn_release);
    }
    napi_value flag = nullptr, receiver = nullptr;
    napi_get_boolean(env, ended != nullptr, &flag);
    napi_get_undefined(env, &receiver);
    napi_call_function(env, receiver, listener, 1, &flag, nullptr);
  }

  // Teardown calls this for every job before it finalises any channel, so that none of them waits
  // behind another that has yet to be cancelled.
  static void dismiss(void* data) {
    Channel& channel = *static_cast<Channel*>(data);
    channel.dismissed = true;
    if (!channel.job->mustFinish) channel.job->cancel();
  }

  static void finalise(napi_env env, void* data, void*) {
    const std::unique_ptr<Channel> channel(static_cast<Channel*>(data));
    if (!channel->dismissed) napi_remove_env_cleanup_hook(env, dismiss, data);
    channel->job->abandon();
  }

  // Sends news of progress about once in each interval.
  void report() {
    const int64_t now = std::chrono::steady_clock::now().time_since_epoch() / Task::kPulseInterval;
    if (lastReport.exchange(now) != now) send(false);
  }

  void send(bool ended) {
    const std::lock_guard guard(mutex);
    // After its first refusal the function must not be used again.
    open = open && napi_call_threadsafe_function(function, ended ? this : nullptr,
                                                 napi_tsfn_nonblocking) == napi_ok;
  }

  std::shared_ptr<Job> job;
  napi_threadsafe_function function = nullptr;
  std::mutex mutex;
  bool open = true;
  bool dismissed = false;
  std::atomic<int64_t> lastReport{0};
};

// worker.terminate() cannot interrupt native code. All that shows of it there is that Node-API
// refuses the calls that could run JavaScript.
bool isTerminating(Napi::Value any) {
  bool equal = false;
  return napi_strict_equals(any.Env(), any, any, &equal) != napi_ok;
}

Napi::Value run(const Args& args) {
  const Napi::Value spec = args[0];
  const Call call = prepare(spec);
  if (Task& task = call.job->task; !call.job->mustFinish) {
    task.onPulse = [&task, spec, caller = std::this_thread::get_id()] {
      if (std::this_thread::get_id() == caller && isTerminating(spec)) task.cancel();
    };
  }
  call.job->run();
  return columnsOf(args.Env(), call);
}

Napi::Value start(const Args& args) {
  const Napi::Env env = args.Env();
  const auto call = std::make_shared<Call>(prepare(args[0]));
  const Napi::Value handle = wrap(env, call);
  // Nothing may throw between the making of the channel and the start of the job that it waits for.
  const bool reports = toFlag(args[1]);
  auto owned = std::make_unique<Channel>();
  owned->job = call->job;
  if (napi_create_threadsafe_function(env, args[2], nullptr, Napi::String::New(env, "h5lens"), 0, 1,
                                      owned.get(), Channel::finalise, owned.get(), Channel::deliver,
                                      &owned->function) != napi_ok) {
    throw Napi::Error::New(env);
  }
  Channel* channel = owned.release();
  napi_add_env_cleanup_hook(env, Channel::dismiss, channel);
  if (reports) call->job->task.onPulse = [channel] { channel->report(); };
  engine::Downloads* downloads = call->job->task.downloads.get();
  if (downloads != nullptr) downloads->onRequest = [channel] { channel->send(false); };
  call->job->start([channel, downloads] {
    if (downloads != nullptr) downloads->clear();
    channel->send(true);
  });
  return handle;
}

Napi::Value cancel(const Args& args) {
  unwrap<Call>(args[0])->job->cancel();
  return {};
}

Napi::Value wait(const Args& args) {
  const std::chrono::milliseconds limit(toInteger(args[1]));
  return Napi::Boolean::New(args.Env(), unwrap<Call>(args[0])->job->waitFor(limit));
}

Napi::Value progress(const Args& args) {
  const Task& task = unwrap<Call>(args[0])->job->task;
  return fromList(args.Env(), std::vector{task.done(), task.total()});
}

Napi::Value takeRequests(const Args& args) {
  const Call& call = *unwrap<Call>(args[0]);
  require(call.job->task.downloads != nullptr, "a job has no remote file");
  return fromList(args.Env(), call.job->task.downloads->takeRequests(), [&](const auto& request) {
    return fromList(args.Env(), Shape{request.id, call.remotes.at(request.file).first,
                                      request.span.offset, request.span.size});
  });
}

Napi::Value answer(const Args& args) {
  const auto& downloads = unwrap<Call>(args[0])->job->task.downloads;
  require(downloads != nullptr, "a job has no remote file");
  downloads->answer(toInteger(args[1]), toParts(args[2]));
  return {};
}

Napi::Value outcome(const Args& args) {
  const Call& call = *unwrap<Call>(args[0]);
  if (call.job->failure) throw *call.job->failure;
  return columnsOf(args.Env(), call);
}

}  // namespace

void exposeJobs(Napi::Object exports) {
  expose(exports, "run", run);
  expose(exports, "start", start);
  expose(exports, "cancel", cancel);
  expose(exports, "wait", wait);
  expose(exports, "progress", progress);
  expose(exports, "takeRequests", takeRequests);
  expose(exports, "answer", answer);
  expose(exports, "outcome", outcome);
}

}  // namespace h5lens::binding
