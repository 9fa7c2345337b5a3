// A series of waves of re-dives on the CPU, each on a neighbourhood of its own. On a small model a wave takes
// less time than Python would take to prepare it. A wave takes time for its own neighbourhood, and not for
// the whole model.
#pragma once
#include "search/wave.h"

namespace gd {

// The class Order of gpudive/_search/series.py, which explains it. Arrays have one entry for each column.
struct SeriesOrder {
  const double* lower;
  const double* upper;
  const double* own_lower;
  const double* own_upper;
  const double* rest;
  const double* reluctance;
  const double* expected;
  const bool* barred;
  std::span<const int> seeds;
  std::span<const Style> styles;
  int size;
  double spread;
  int scope;
  double wave_budget;
  double budget;
  double least_work;
  double temperature;
  long long seed;
};

class Series {
 public:
  std::vector<double> trials;  // As a wave's, with the cost of all columns as the objective.
  std::vector<double> current;
  std::vector<double> best;  // Empty if no dive has met its cutoff.
  bool has_moved = false;    // Whether `current` differs from the start.
  double work = 0;
  std::atomic<double> work_so_far = 0;
  double lp_seconds = 0;
  double kernel_seconds = 0;

  Series(const Model& model, const Batch& batch, Simplex& simplex, const Stop& stop,
         std::vector<double> start)
      : current(std::move(start)), model(model), batch(batch), simplex(simplex), stop(stop) {}

  // Ends when the budget or the styles are used up, or after the least work if it has improved on the start.
  void run(const SeriesOrder& given);

 private:
  const Model& model;
  Batch batch;
  Simplex& simplex;
  const Stop& stop;
  SeriesOrder order{};
  std::unique_ptr<bool[]> used;
  std::unique_ptr<bool[]> held;
  std::vector<int> members;   // Of the neighbourhood under way.
  std::vector<double> lower;  // Of its subproblem.
  std::vector<double> upper;
  double current_cost = 0;
  double best_cost = kInfinity;
  size_t dives = 0;

  void hold_all();
  void hold(int j);
  void set_bounds(int j, double low, double high);
  bool open_neighbourhood(size_t wave, long long seed);
  void run_wave(long long seed);
  void collect(const Wave& wave, const Subproblem& subproblem, double held_cost);
  void record_dead_end();
};

}  // namespace gd
