// Runs the CUDA entry points on a CPU: a real thread for each CUDA thread, and all blocks at once.
#include <atomic>
#include <barrier>
#include <bit>
#include <cmath>
#include <deque>
#include <thread>
#include <vector>

struct Index {
  int x;
};
thread_local Index threadIdx, blockIdx, blockDim;
thread_local std::barrier<>* block_barrier;

// As on a GPU, atomics order nothing but themselves.
constexpr auto relaxed = std::memory_order_relaxed;
void __syncthreads() {
  block_barrier->arrive_and_wait();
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
#include KERNEL_SOURCE

using Kernel = void(const gd::Model*, const gd::Region*, const gd::Batch*);

extern "C" void launch(Kernel* kernel, int blocks, int threads, const gd::Model* model,
                       const gd::Region* region, const gd::Batch* batch) {
  std::deque<std::barrier<>> barriers;
  std::vector<std::jthread> running;
  for (int b = 0; b < blocks; b++) {
    std::barrier<>* barrier = &barriers.emplace_back(threads);
    for (int t = 0; t < threads; t++) {
      running.emplace_back([=] {
        threadIdx = {t};
        blockIdx = {b};
        blockDim = {threads};
        block_barrier = barrier;
        kernel(model, region, batch);
      });
    }
  }
}
