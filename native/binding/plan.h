#pragma once

#include <map>

#include "binding/packed.h"
#include "engine/chunks/source.h"
#include "engine/nodes/node.h"
#include "engine/threads/job.h"

namespace h5lens::binding {

// Turns the expressions of one job into nodes, and notes the files that they use.
class PlanReader {
 public:
  engine::NodePtr node(Item expr);
  engine::Source source(Item given);
  void use(const FilePtr& file, engine::Claim::Kind kind);

  std::vector<engine::Claim> claims;

  // The remote files among them, each with the facade's object that fetches its bytes.
  std::map<std::shared_ptr<hdf5::RemoteBytes>, Napi::Value> remotes;

 private:
  // The file of a source, from its origin or the handle alone.
  engine::Source locate(Napi::Value origin);
  void claim(const void* resource, engine::Claim::Kind kind);

  std::shared_ptr<engine::FileShelf> shelf_;
  int depth_ = 0;
};

// Runs `work` on this thread, once the earlier jobs that it conflicts with have ended.
void runNow(std::vector<engine::Claim> claims, engine::Job::Work work,
            engine::Job::BehindRemote behindRemote = engine::Job::BehindRemote::Fail);

// Waits for the jobs on the file's storage that a claim of this kind conflicts with.
void waitForJobs(const FilePtr& file, engine::Claim::Kind kind);

}  // namespace h5lens::binding
