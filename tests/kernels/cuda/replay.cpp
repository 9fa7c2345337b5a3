// Replays recorded launches under a sanitizer. Each device array is its own allocation, of its exact size.
// The record is a stream of names and 64-bit words; tests/kernels/cuda/double.py writes it.
#include <dlfcn.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>

#include "emulation.cpp"

long long word() {
  long long value = -1;
  return std::fread(&value, 8, 1, stdin) == 1 ? value : -1;
}

int main() {
  std::map<long long, std::vector<char>> arrays;  // By their address in the recording process.
  int launches = 0;
  for (char name[32]; std::fread(name, sizeof name, 1, stdin) == 1; launches++) {
    int blocks = word();
    int threads = word();
    int shared_bytes = word();
    for (long long count = word(); count > 0; count--) {
      std::vector<char>& array = arrays[word()];
      array.resize(word());
      if (!array.empty() && std::fread(array.data(), 1, array.size(), stdin) != array.size()) {
        return 2;
      }
    }
    long long* tables[kMostTables] = {};
    for (long long k = 0, count = word(); k < count; k++) {
      long long* table = tables[k] = reinterpret_cast<long long*>(arrays[word()].data());
      for (long long pointers = word(); pointers > 0; pointers--) {
        long long& member = table[word()];
        member = reinterpret_cast<long long>(arrays.at(member).data());
      }
    }
    auto* kernel = reinterpret_cast<Kernel*>(dlsym(RTLD_DEFAULT, name));
    launch(kernel, blocks, threads, shared_bytes, reinterpret_cast<void* const*>(tables));
  }
  std::printf("%d launches\n", launches);
}
