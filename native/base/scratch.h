// An array of the whole model's size that costs time only for the entries that are written.
#pragma once
#include <utility>
#include <vector>

namespace gd {

// Every entry is `rest` at first. The memory comes from a store that each thread keeps, and goes back to it
// with the written entries at rest again.
template <class Value, Value rest>
class Scratch {
 public:
  explicit Scratch(size_t size) {
    if (!store().empty()) {
      values = std::move(store().back());
      store().pop_back();
    }
    if (values.size() < size) {
      values.resize(size, rest);
    }
    store().reserve(store().size() + kMostAtOnce);  // The destructor must not allocate.
  }
  Scratch(const Scratch&) = delete;

  ~Scratch() {
    for (int i : written) {
      values[i] = rest;
    }
    store().push_back(std::move(values));
  }

  Value operator[](int i) const { return values[i]; }

  void set(int i, Value value) {
    if (values[i] == rest) {
      written.push_back(i);
    }
    values[i] = value;
  }

 private:
  static constexpr size_t kMostAtOnce = 16;
  std::vector<Value> values;
  std::vector<int> written;

  static std::vector<std::vector<Value>>& store() {
    thread_local std::vector<std::vector<Value>> spare;
    return spare;
  }
};

using ScratchFlags = Scratch<char, 0>;
using ScratchPlaces = Scratch<int, -1>;

}  // namespace gd
