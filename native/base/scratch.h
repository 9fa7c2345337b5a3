// An array of the whole model's size that costs time only for the entries that are written.
#pragma once
#include <array>
#include <mutex>
#include <utility>
#include <vector>

namespace gd {

// Every entry is `rest` at first. The memory comes from a store that all threads share, and goes back to it
// with the written entries at rest again.
template <class Value, Value rest>
class Scratch {
 public:
  explicit Scratch(size_t size) : values(take_spare()) {
    if (values.size() < size) {
      values.resize(size, rest);
    }
  }
  Scratch(const Scratch&) = delete;

  ~Scratch() {
    for (int i : written) {
      values[i] = rest;
    }
    std::scoped_lock lock(mutex);
    if (spare_count < kMostSpare) {
      spare[spare_count++] = std::move(values);
    }
  }

  Value operator[](int i) const { return values[i]; }

  void set(int i, Value value) {
    if (values[i] == rest) {
      written.push_back(i);
    }
    values[i] = value;
  }

 private:
  static constexpr size_t kMostSpare = 256;  // A few for each of 64 workers.
  static inline std::mutex mutex;
  static inline std::array<std::vector<Value>, kMostSpare> spare;
  static inline size_t spare_count = 0;
  std::vector<Value> values;
  std::vector<int> written;

  static std::vector<Value> take_spare() {
    std::scoped_lock lock(mutex);
    if (spare_count == 0) {
      return {};
    }
    return std::move(spare[--spare_count]);
  }
};

using ScratchFlags = Scratch<char, 0>;
using ScratchPlaces = Scratch<int, -1>;

}  // namespace gd
