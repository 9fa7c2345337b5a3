// Runs the CUDA entry points on a CPU: a real thread for each CUDA thread, and several blocks at once.
#include <algorithm>
#include <atomic>
#include <barrier>
#include <bit>
#include <cmath>
#include <deque>
#include <thread>
#include <vector>

#include "../../../native/base/subnormals.h"

struct Index {
  int x;
};
thread_local Index threadIdx, blockIdx, blockDim;
thread_local std::barrier<>* block_barrier;

// As on a GPU, atomics order nothing but themselves.
constexpr auto relaxed = std::memory_order_relaxed;
void __syncthreads() {
  if (blockDim.x > 1) {
    block_barrier->arrive_and_wait();
  }
}
int atomicAdd(int* at, int value) {
  return std::atomic_ref(*at).fetch_add(value, relaxed);
}
int atomicExch(int* at, int value) {
  return std::atomic_ref(*at).exchange(value, relaxed);
}
unsigned long long atomicCAS(unsigned long long* at, unsigned long long expected, unsigned long long value) {
  std::atomic_ref(*at).compare_exchange_strong(expected, value, relaxed);
  return expected;
}
double __longlong_as_double(long long bits) {
  return std::bit_cast<double>(bits);
}
long long __double_as_longlong(double value) {
  return std::bit_cast<long long>(value);
}

#define __CUDACC__
#define __device__
#define __global__
#define __noinline__ inline
#define __shared__ thread_local
#define team_memory (*block_memory)  // Turns the kernels' array into a pointer, which each block can set.
#include "engine_entry.cu"
#include "entry.cu"
#include "lane_entry.cu"

thread_local long long (*block_memory)[];

// An entry point takes up to four pointers. It ignores the others, which travel in registers.
constexpr int kMostTables = 4;
using Kernel = void(const void*, const void*, const void*, const void*);

struct Block {
  Block(int threads, int shared_bytes) : barrier(threads), memory(shared_bytes / 8) {}
  std::barrier<> barrier;
  std::vector<long long> memory;
};

extern "C" void launch(Kernel* kernel, int blocks, int threads, int shared_bytes, void* const* tables) {
  constexpr int kBlocksAtOnce = 8;
  auto run = [=](Block* block, int b, int t) {
    threadIdx = {t};
    blockIdx = {b};
    blockDim = {threads};
    block_barrier = &block->barrier;
    block_memory = reinterpret_cast<long long (*)[]>(block->memory.data());
    [[maybe_unused]] gd::FlushDenormals as_on_a_gpu;
    kernel(tables[0], tables[1], tables[2], tables[3]);
  };
  for (int first = 0; first < blocks; first += kBlocksAtOnce) {
    std::deque<Block> resident;
    std::vector<std::jthread> running;
    for (int b = first; b < std::min(blocks, first + kBlocksAtOnce); b++) {
      Block* block = &resident.emplace_back(threads, shared_bytes);
      if (threads == 1) {
        run(block, b, 0);  // Far quicker, for tests that count and do not look for races.
        continue;
      }
      for (int t = 0; t < threads; t++) {
        running.emplace_back(run, block, b, t);
      }
    }
  }
}
