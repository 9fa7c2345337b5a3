// Sparse vectors and matrices.
#pragma once
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace gd {

struct Entry {
  int index;
  double value;
};
using Line = std::vector<Entry>;

// A set of small integers. Visits take time for the members, and one word in 64 for the rest.
class Bits {
 public:
  void reset(int size) { words.assign((size + 63) / 64, 0); }
  void clear() { std::fill(words.begin(), words.end(), 0); }
  void add(int i) { words[i >> 6] |= 1ULL << (i & 63); }

  // Visits members in order, including those that `visitor` adds further on.
  template <bool ascending, class Visit>
  void visit(Visit visitor) {
    int count = int(words.size());
    for (int step = 0; step < count; step++) {
      int w = ascending ? step : count - 1 - step;
      std::uint64_t done = 0;
      while (std::uint64_t rest = words[w] & ~done) {
        int bit = ascending ? std::countr_zero(rest) : 63 - std::countl_zero(rest);
        done |= 1ULL << bit;
        visitor(64 * w + bit);
      }
    }
  }

  // Visits members in ascending order, and removes those for which `keep` is false.
  template <class Keep>
  void filter(Keep keep) {
    for (size_t w = 0; w < words.size(); w++) {
      for (std::uint64_t rest = words[w]; rest; rest &= rest - 1) {
        int bit = std::countr_zero(rest);
        if (!keep(int(64 * w + bit))) {
          words[w] ^= 1ULL << bit;
        }
      }
    }
  }

 private:
  std::vector<std::uint64_t> words;
};

// A dense vector that knows where it may be non-zero.
struct Scatter {
  static constexpr double kNoise = 1e-13;  // What cancellation leaves of a zero.
  std::vector<double> values;
  Bits pattern;

  void reset(int size) {
    values.assign(size, 0);
    pattern.reset(size);
  }

  void add(int i, double amount) {
    values[i] += amount;
    pattern.add(i);
  }

  // A vector that is going to be `dense` does without its pattern until it has been drained.
  template <bool dense = false>
  void add(std::span<const Entry> line, double factor) {
    double* own = values.data();
    for (Entry entry : line) {
      own[entry.index] += factor * entry.value;
      if (!dense) {
        pattern.add(entry.index);
      }
    }
  }

  // Moves the non-zeros to `out`, in ascending order, and leaves a vector of zeros.
  template <bool dense = false>
  void drain(Line& out) {
    if (dense) {
      return drain_all(out);
    }
    out.clear();
    pattern.filter([&](int i) {
      if (std::fabs(values[i]) > kNoise) {
        out.push_back({i, values[i]});
      }
      values[i] = 0;
      return false;
    });
  }

 private:
  // Without a branch on each value, which could not be predicted.
  void drain_all(Line& out) {
    out.resize(values.size());
    size_t count = 0;
    for (size_t i = 0; i < values.size(); i++) {
      out[count] = {int(i), values[i]};
      count += std::fabs(values[i]) > kNoise;
      values[i] = 0;
    }
    out.resize(count);
    pattern.clear();
  }
};

// Predicts whether the next of a series of vectors is dense.
class Density {
 public:
  bool is_high() const { return share > kDenseShare; }
  void note(size_t non_zeros, size_t size) { share += 0.1 * (double(non_zeros) / double(size + 1) - share); }

 private:
  static constexpr double kDenseShare = 0.1;  // From here on, a pattern costs more than it saves.
  double share = 0;
};

// The rows, or the columns, of a matrix.
struct Lines {
  std::vector<int> start{0};
  Line entries;

  int size() const { return int(start.size()) - 1; }
  std::span<const Entry> operator[](int k) const {
    return {entries.data() + start[k], entries.data() + start[k + 1]};
  }
  void close_line() { start.push_back(int(entries.size())); }

  void clear() {
    start.assign(1, 0);
    entries.clear();
  }

  void append(std::span<const Entry> line) {
    entries.insert(entries.end(), line.begin(), line.end());
    close_line();
  }

  void transpose_into(Lines& out, int count) const {
    out.start.assign(count + 2, 0);
    out.entries.resize(entries.size());
    for (Entry entry : entries) {
      out.start[entry.index + 2]++;
    }
    for (int k = 2; k < count + 2; k++) {
      out.start[k] += out.start[k - 1];
    }
    for (int k = 0; k < size(); k++) {
      for (Entry entry : (*this)[k]) {
        out.entries[out.start[entry.index + 1]++] = {k, entry.value};
      }
    }
    out.start.pop_back();
  }
};

}  // namespace gd
