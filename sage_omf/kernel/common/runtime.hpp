// Threads, interruption and progress for every loop of the kernel.
#pragma once
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

#include "common/crew.hpp"

namespace omf {

struct Interrupted : std::exception {};

// What a job may ask of Python, always on the calling thread. A negative result stops the job.
struct Caller {
    int (*poll)(void* context, double fraction);
    int (*chore)(void* context);  // does a little work of its own, or gives 0
    void* context;
};

// One call into the kernel.
class Job {
public:
    Job(int threads, Crew* crew, Caller caller) : threads_(threads), crew_(crew), caller_(caller) {}

    // For a short task within a loop: it has one thread, and never polls.
    Job() : Job(1, nullptr, {}) {}

    int threads() const { return threads_; }
    void set_fraction(double fraction) { fraction_.store(fraction, std::memory_order_relaxed); }

    // Progress inside a piece of for_ranges, which matters when the pieces are few and long.
    void set_piece_fraction(double fraction) {
        if (std::this_thread::get_id() == owner_) set_fraction(piece_start_ + piece_share_ * fraction);
    }

    // Long loops call this at least every few milliseconds.
    void checkpoint() {
        if (std::this_thread::get_id() == owner_) poll_if_due();
        if (stopped_.load(std::memory_order_relaxed)) throw Interrupted();
    }

    // Calls body(begin, end) on pieces of [0, count). cost: rough nanoseconds for one item.
    template <class Body> void for_ranges(int64_t count, double cost, Body body) {
        share(count, cost, [&](auto take) {
            for (int64_t first, last; take(first, last);) body(first, last);
        });
    }

    // The same for threads with a state. Each calls worker(take), and take(begin, end) gives it the next piece.
    template <class Worker> void share(int64_t count, double cost, Worker worker) {
        const int64_t grain = std::max<int64_t>(1, int64_t(kPieceNanoseconds / std::max(cost, 1.0)));
        const int workers = int(std::clamp<int64_t>(count / grain, 1, threads_));
        const int64_t least = workers > 1 ? (grain + 3) / 4 : grain;
        std::atomic<int64_t> next{0};
        auto take = [&](int64_t& first, int64_t& last) {
            // The last pieces are shorter, so that all threads end together.
            const int64_t size = std::clamp((count - next) / (2 * workers), least, grain);
            if ((first = next.fetch_add(size)) >= count) return false;
            last = std::min(count, first + size);
            if (std::this_thread::get_id() == owner_) {
                piece_start_ = double(first) / double(count);
                piece_share_ = std::min(double(threads_) * double(size) / double(count), 1 - piece_start_);
                set_fraction(piece_start_);
            }
            checkpoint();
            return true;
        };
        std::mutex mutex;
        std::exception_ptr failure;
        auto work = [&] {
            try {
                if (next < count) worker(take);
            } catch (const Interrupted&) {
            } catch (...) {
                std::lock_guard<std::mutex> lock(mutex);
                if (!failure) failure = std::current_exception();
                stopped_ = true;
            }
        };
        Shift shift{[](void* context) { (*static_cast<decltype(work)*>(context))(); }, &work};
        const bool is_shared = workers > 1 && crew_->open(shift, workers - 1);
        while (is_shared && next < count && did_chore()) set_fraction(double(next) / double(count)), poll_if_due();
        work();
        if (is_shared) wait_for(shift, crew_->close());
        if (failure) std::rethrow_exception(failure);
        if (stopped_) throw Interrupted();
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds kPollInterval{40}, kNap{1};
    static constexpr double kPieceNanoseconds = 1e5;

    void poll_if_due() {
        if (stopped_ || !caller_.poll || Clock::now() - last_poll_ < kPollInterval) return;
        if (caller_.poll(caller_.context, fraction_.load(std::memory_order_relaxed)) < 0) stopped_ = true;
        last_poll_ = Clock::now();
    }

    bool did_chore() {
        const int result = stopped_ || !caller_.chore ? 0 : caller_.chore(caller_.context);
        if (result < 0) stopped_ = true;
        if (result == 0) caller_.chore = nullptr;
        return result > 0;
    }

    void wait_for(const Shift& shift, int helpers) {
        for (const Clock::time_point start = Clock::now(); shift.finished < helpers; poll_if_due())
            if (Clock::now() - start < 5 * kNap) std::this_thread::yield();
            else std::this_thread::sleep_for(kNap);
    }

    int threads_;
    Crew* crew_;
    Caller caller_;
    std::thread::id owner_ = std::this_thread::get_id();
    Clock::time_point last_poll_ = Clock::now();
    double piece_start_ = 0, piece_share_ = 1;
    std::atomic<double> fraction_{0};
    std::atomic<bool> stopped_{false};
};

// The widest vector unit of this processor, in doubles.
inline int widest_lanes() {
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define OMF_X86_LANES
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return 8;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
    return 2;
}

}  // namespace omf
