#include "search/phases.h"

#include <algorithm>
#include <array>
#include <limits>

#include "parameters.h"

namespace gd {

std::vector<int> lock_balance_of(const Formulation& model) {
  std::vector<int> balance(model.cost.size());
  for (int i = 0; i < model.rows.size(); i++) {
    int sides = int(model.row_upper[i] < kInfinity) - int(model.row_lower[i] > -kInfinity);
    for (auto [j, value] : model.rows[i]) {
      balance[j] += value > 0 ? sides : -sides;
    }
  }
  return balance;
}

Phases::Phases(const Domain& domain, std::vector<int> lock_balance, ActivityOrder& order, long long seed)
    : domain(domain),
      model(domain.model),
      lock_balance(std::move(lock_balance)),
      order(order),
      seed(seed),
      saved(model.n) {}

void Phases::follow(std::span<const double> x, bool is_solution) {
  guide.assign(x.begin(), x.end());
  guide_is_solution = is_solution;
  target.clear();
  start_at_guide();
}

void Phases::keep_to(std::vector<double> solution) {
  guide = std::move(solution);
  guide_is_solution = true;
  target.clear();
}

void Phases::start_at_guide() {
  Random random(seed, ++draws, 0);
  for (int j = 0; j < model.n; j++) {
    if (model.integrality[j] == 0) {
      continue;
    }
    // Columns in use go first, since each of those decides many others by propagation.
    double use = smaller(1, std::fabs(guide[j] - domain.lower[j]));
    order.bump(j, tuned::conflicts::kGuideActivity * (use + 0.1) * (1 + 0.5 * random.uniform(j)));
    saved[j] = std::floor(guide[j] + tuned::conflicts::kUpRounding);
  }
  effort += 10 * model.n;
}

void Phases::start_at_bounds(Profile profile) {
  Random random(seed, ++draws, 0);
  for (int j = 0; j < model.n; j++) {
    if (model.integrality[j] == 0) {
      continue;
    }
    bool is_in_order = profile == Profile::kHighestInOrder;
    bool up = is_in_order || (profile == Profile::kCheapest ? model.cost[j] < 0 : lock_balance[j] < 0);
    double bound = up ? domain.upper[j] : domain.lower[j];
    saved[j] = std::isfinite(bound) ? bound : 0;
    double rank = is_in_order ? 1 - double(j) / double(model.n) : random.uniform(j);
    order.bump(j, tuned::conflicts::kGuideActivity * rank);
  }
  effort += 10 * model.n;
}

void Phases::rephase() {
  constexpr std::array kProfiles{Profile::kCheapest, Profile::kHighestInOrder, Profile::kFewestLocks,
                                 Profile::kGuide};
  Profile profile = kProfiles[rephasings % kProfiles.size()];
  order.forget();
  if (profile == Profile::kGuide && !guide.empty()) {
    start_at_guide();
  } else {
    start_at_bounds(profile == Profile::kGuide ? Profile::kCheapest : profile);
  }
  target.assign(model.n, std::numeric_limits<double>::quiet_NaN());
  target_length = 0;
  rephasings++;
}

void Phases::note_progress(int length) {
  if (target.empty() || length <= target_length) {
    return;
  }
  target_length = length;
  for (const Change& change : domain.changes_since(0).first(length)) {
    if (domain.is_fixed(change.column)) {
      target[change.column] = domain.lower[change.column];
    }
  }
  effort += length;
}

double Phases::value_of(int j, bool is_free_run) const {
  double value = saved[j];
  if (guide_is_solution && !is_free_run) {
    value = std::floor(guide[j] + tuned::conflicts::kUpRounding);
  } else if (!target.empty() && !std::isnan(target[j]) && !is_free_run) {
    value = target[j];
  }
  return std::clamp(value, domain.lower[j], domain.upper[j]);
}

}  // namespace gd
