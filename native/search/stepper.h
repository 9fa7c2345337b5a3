// What a wave asks of the device that steps its dives.
#pragma once
#include <vector>

#include "base/kernels.h"

namespace gd {

class Stepper {
 public:
  // The parts of a Batch through which host and device talk, in host memory.
  struct Mail {
    Style* styles;
    double* inbox;
    const Progress* progress;
    int* n_changes;
    const double* changes;
    double* reduced_costs;  // (B, n) of an Offer. It is null unless a user's rule steers the dives.
  };
  Mail mail{};

  virtual ~Stepper() = default;
  virtual void enter(const Model& model, const Subproblem& subproblem, int slots) = 0;
  // The first `count` slots have new styles, and the current solution may have moved.
  virtual void start(int count) = 0;
  virtual void launch(const Model& model, const Subproblem& subproblem) = 0;
  // Returns once the mail holds the last launch's results.
  virtual void wait() = 0;
  virtual std::vector<double> best(const Model& model, const Subproblem& subproblem, int slot) = 0;
};

// Runs the kernels in the calling thread.
class CpuStepper : public Stepper {
 public:
  explicit CpuStepper(const Batch& batch) : batch(batch) {
    mail = {batch.style, batch.inbox, batch.progress, batch.n_changes, batch.changes, nullptr};
  }

  void enter(const Model& model, const Subproblem& subproblem, int slots) override {
    for (int slot = 0; slot < slots; slot++) {
      gd::enter(model, subproblem, batch, slot);
    }
  }

  void start(int count) override { running = count; }

  void launch(const Model& model, const Subproblem& subproblem) override {
    *batch.n_changes = 0;
    for (int slot = 0; slot < running; slot++) {
      advance(model, subproblem, batch, slot);
    }
  }

  void wait() override {}

  std::vector<double> best(const Model& model, const Subproblem& subproblem, int slot) override {
    const double* first = batch.best + slot * model.n;
    return {first, first + subproblem.n_free};
  }

 private:
  Batch batch;
  int running = 0;
};

}  // namespace gd
