// Threads, interruption and progress for every loop of the kernel.
#pragma once
#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <vector>

namespace omf {

struct Interrupted : std::exception {};

// One call into the kernel. Threads live only as long as a loop, so forking stays safe.
class Job {
public:
    // Runs on the calling thread; a non-zero result stops the job.
    using Poll = int (*)(void* context, double fraction);

    Job(int threads, Poll poll, void* context)
        : threads_(threads), poll_(poll), context_(context), owner_(std::this_thread::get_id()),
          last_poll_(Clock::now()) {}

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
        const int64_t grain = std::max<int64_t>(1, int64_t(kPieceNanoseconds / std::max(cost, 1.0)));
        const int64_t pieces = (count + grain - 1) / grain;
        std::atomic<int64_t> next{0};
        std::mutex mutex;
        std::condition_variable finished;
        std::exception_ptr failure;
        size_t done = 0;
        auto work = [&] {
            try {
                for (int64_t piece; (piece = next++) < pieces;) {
                    if (std::this_thread::get_id() == owner_) {
                        piece_start_ = double(piece) / double(pieces);
                        piece_share_ = std::min(double(threads_) / double(pieces), 1 - piece_start_);
                        set_fraction(piece_start_);
                    }
                    checkpoint();
                    body(piece * grain, std::min(count, (piece + 1) * grain));
                }
            } catch (const Interrupted&) {
            } catch (...) {
                std::lock_guard<std::mutex> lock(mutex);
                if (!failure) failure = std::current_exception();
                stopped_ = true;
            }
        };
        std::vector<std::thread> helpers;
        const int64_t wanted = std::min<int64_t>(threads_, cost > 2 * kPieceNanoseconds ? pieces : pieces / 2);
        helpers.reserve(size_t(wanted));
        try {
            for (int64_t i = 1; i < wanted; ++i)
                helpers.emplace_back([&] {
                    work();
                    std::lock_guard<std::mutex> lock(mutex);
                    ++done;
                    finished.notify_one();
                });
        } catch (const std::system_error&) {
            // The system has no more threads to give; those that started share the work.
        }
        work();
        for (std::unique_lock<std::mutex> lock(mutex); done < helpers.size();) {
            finished.wait_for(lock, kPollInterval);
            lock.unlock();
            poll_if_due();
            lock.lock();
        }
        for (auto& helper : helpers) helper.join();
        if (failure) std::rethrow_exception(failure);
        if (stopped_) throw Interrupted();
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds kPollInterval{40};
    static constexpr double kPieceNanoseconds = 1e5;

    void poll_if_due() {
        if (stopped_ || Clock::now() - last_poll_ < kPollInterval) return;
        if (poll_(context_, fraction_.load(std::memory_order_relaxed))) stopped_ = true;
        last_poll_ = Clock::now();
    }

    int threads_;
    Poll poll_;
    void* context_;
    std::thread::id owner_;
    Clock::time_point last_poll_;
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
