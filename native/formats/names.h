// Names, numbered in the order in which they came.
#pragma once
#include <cstdint>
#include <string>
#include <vector>

#include "formats/text.h"

namespace gd::files {

constexpr int kUnknown = -1;

// In one block of memory. A name that it gives out is valid until the next is added.
class NameList {
 public:
  int size() const { return int(ends.size()) - 1; }
  Text operator[](int k) const { return Text(letters).substr(ends[k], ends[k + 1] - ends[k]); }

  void add(Text name) {
    letters.append(name);
    ends.push_back(letters.size());
  }

 private:
  std::string letters;
  std::vector<size_t> ends{0};
};

// A list without repeats, and a hash table on it.
class NameTable {
 public:
  int size() const { return names.size(); }
  Text operator[](int k) const { return names[k]; }
  const NameList& list() const { return names; }
  int find(Text name) const { return slots[place(name, hash_of(name))].number; }
  bool has(Text name) const { return find(name) != kUnknown; }

  int find_or_add(Text name) {
    std::uint32_t hash = hash_of(name);
    Slot& slot = slots[place(name, hash)];
    if (slot.number != kUnknown) {
      return slot.number;
    }
    slot = {hash, size()};
    names.add(name);
    if (2 * size_t(size()) > slots.size()) {
      grow();
    }
    return size() - 1;
  }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    int number = kUnknown;
  };
  NameList names;
  std::vector<Slot> slots = std::vector<Slot>(16);  // A power of two, at most half of them in use.

  static std::uint32_t hash_of(Text name) { return std::uint32_t(std::hash<Text>()(name)); }

  size_t place(Text name, std::uint32_t hash) const {
    size_t mask = slots.size() - 1;
    size_t at = hash & mask;
    while (slots[at].number != kUnknown && (slots[at].hash != hash || names[slots[at].number] != name)) {
      at = (at + 1) & mask;
    }
    return at;
  }

  void grow() {
    std::vector<Slot> larger(2 * slots.size());
    size_t mask = larger.size() - 1;
    for (Slot slot : slots) {
      if (slot.number == kUnknown) {
        continue;
      }
      size_t at = slot.hash & mask;
      while (larger[at].number != kUnknown) {
        at = (at + 1) & mask;
      }
      larger[at] = slot;
    }
    slots = std::move(larger);
  }
};

}  // namespace gd::files
