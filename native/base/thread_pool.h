// The threads that help the workers of a run with their PDHG solves.
#pragma once
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace gd {

// A thread starts when it is first needed, and sleeps between jobs.
class ThreadPool {
  struct Helper;

 public:
  // The calling thread and the helpers that it has borrowed. They go back to the pool when the team is gone.
  class Team {
   public:
    // It has at most `wanted` members: fewer if helpers are busy, if the system grants none, or without a
    // pool.
    Team(ThreadPool* pool, int wanted) : pool(pool) {
      if (pool && wanted > 1) {
        helpers = pool->borrow(wanted - 1);
      }
    }
    Team(const Team&) = delete;

    ~Team() {
      if (!helpers.empty()) {
        pool->take_back(helpers);
      }
    }

    int size() const { return int(helpers.size()) + 1; }

    // Calls `job` with each number below `size()`, all at once, and returns when every call has.
    void run(const std::function<void(int)>& job) {
      for (size_t k = 0; k < helpers.size(); k++) {
        helpers[k]->begin([&job, k] { job(int(k) + 1); });
      }
      job(0);
      for (Helper* helper : helpers) {
        helper->wait_until_idle();
      }
    }

   private:
    ThreadPool* pool;
    std::vector<Helper*> helpers;
  };

  explicit ThreadPool(int capacity) : capacity(capacity) {}
  ThreadPool(const ThreadPool&) = delete;

  // Ends the threads. No team may exist. A later team starts new ones.
  void rest() {
    idle.clear();
    all.clear();
  }

 private:
  struct Helper {
    std::mutex mutex;
    std::condition_variable changed;
    std::function<void()> job;  // Empty while it is idle.
    bool must_end = false;
    std::thread thread{[this] { serve(); }};

    ~Helper() {
      announce([&] { must_end = true; });
      thread.join();
    }

    template <class Edit>
    void announce(Edit edit) {
      std::lock_guard lock(mutex);
      edit();
      changed.notify_all();
    }

    void begin(std::function<void()> next) {
      announce([&] { job = std::move(next); });
    }

    void wait_until_idle() {
      std::unique_lock lock(mutex);
      changed.wait(lock, [&] { return !job; });
    }

    void serve() {
      std::unique_lock lock(mutex);
      while (true) {
        changed.wait(lock, [&] { return job || must_end; });
        if (must_end) {
          return;
        }
        lock.unlock();
        job();
        lock.lock();
        job = nullptr;
        changed.notify_all();
      }
    }
  };
  int capacity;
  std::mutex mutex;
  std::deque<Helper> all;
  std::vector<Helper*> idle;

  std::vector<Helper*> borrow(size_t wanted) {
    std::lock_guard lock(mutex);
    try {
      while (idle.size() < wanted && std::ssize(all) < capacity) {
        idle.push_back(&all.emplace_back());
      }
    } catch (const std::system_error&) {
      capacity = int(all.size());
    }
    std::vector<Helper*> taken(idle.end() - std::min(wanted, idle.size()), idle.end());
    idle.resize(idle.size() - taken.size());
    return taken;
  }

  void take_back(const std::vector<Helper*>& helpers) {
    std::lock_guard lock(mutex);
    idle.insert(idle.end(), helpers.begin(), helpers.end());
  }
};

}  // namespace gd
