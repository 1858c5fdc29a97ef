// Helpers that outlast a loop. They look out for the next one, then sleep, and end after a second without work.
//
// Starting a thread or waking one takes as long as many a loop, and the Python between two loops is mostly short.
#pragma once
#include <pthread.h>
#include <signal.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>

#include "common/crew.hpp"

namespace omf {

class LingeringCrew final : public Crew {
public:
    static Crew* only() {
        // It is never destroyed, as its threads may outlive the end of the program.
        static LingeringCrew& crew = *new LingeringCrew;
        static const int failure = pthread_atfork([] { crew.dismiss(); }, [] { --crew.forks_; }, [] { crew.forget(); });
        if (failure) throw std::system_error(failure, std::generic_category(), "cannot prepare for a fork");
        return &crew;
    }

    bool open(Shift& shift, int helpers) override {
        if (is_taken_.exchange(true)) return false;
        ++shifts_, shift_ = &shift, offered_ = helpers, seats_ = helpers;
        if (const int missing = helpers - (alive_ - asleep_); missing > 0) wake(missing);
        if (const int missing = helpers - alive_; missing > 0) hire(missing);
        return true;
    }

    int close() override {
        const int taken = offered_ - seats_.exchange(0);
        // Those who took a seat must have read the shift before another one replaces it.
        while (seated_ < taken) std::this_thread::yield();
        seated_ = 0, is_taken_ = false;
        return taken;
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds kPatience{1}, kSleep{1000};

    void wake(int count) {
        { const std::lock_guard<std::mutex> after_each_has_looked(bed_->mutex); }
        for (count = std::min<int>(count, asleep_); count > 0; --count) bed_->bell.notify_one();
    }

    // False if no work came, or a fork is due.
    bool sleep() {
        std::unique_lock<std::mutex> lock(bed_->mutex);
        ++asleep_;
        const uint64_t before = shifts_;
        const bool is_woken = bed_->bell.wait_for(lock, kSleep, [&] { return seats_ || shifts_ != before || forks_; });
        --asleep_;
        return is_woken && !forks_;
    }

    void hire(int count) {
        // Sage's handlers jump into the stack of the calling thread, so no signal from outside may reach a helper.
        sigset_t outside, before;
        sigfillset(&outside);
        for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&outside, fault);
        pthread_sigmask(SIG_BLOCK, &outside, &before);
        try {
            for (; count > 0; --count) ++alive_, std::thread([this] { serve(); }).detach();
        } catch (const std::exception&) {
            // The system has no more threads to give; those that started share the work.
            --alive_;
        }
        pthread_sigmask(SIG_SETMASK, &before, nullptr);
    }

    void serve() {
        for (Clock::time_point last = Clock::now();; std::this_thread::yield()) {
            if (int seats = seats_; seats > 0) {
                if (!seats_.compare_exchange_strong(seats, seats - 1)) continue;
                Shift& shift = *shift_;
                ++working_, ++seated_;
                shift.work(shift.context);
                --working_, ++shift.finished;
                last = Clock::now();
            } else if (forks_ > 0 || Clock::now() - last > kPatience) {
                if (!sleep()) {
                    --alive_;
                    if (seats_ == 0) return;
                    // An offer made just now has counted on this helper.
                    ++alive_;
                }
                last = Clock::now();
            }
        }
    }

    // Idle helpers end before a fork, as Python warns of forking beside other threads.
    void dismiss() {
        ++forks_, wake(alive_);
        while (alive_ > working_ && !is_taken_) std::this_thread::yield();
    }

    // A child has none of the helpers, but one may have left its mark on the bed.
    void forget() { forks_ = alive_ = asleep_ = working_ = seats_ = seated_ = 0, is_taken_ = false, new (bed_) Bed; }

    struct Bed {
        std::mutex mutex;
        std::condition_variable bell;
    };

    Bed* const bed_ = new Bed;
    Shift* shift_ = nullptr;
    int offered_ = 0;
    std::atomic<uint64_t> shifts_{0};
    std::atomic<bool> is_taken_{false};
    std::atomic<int> seats_{0}, seated_{0}, alive_{0}, asleep_{0}, working_{0}, forks_{0};
};

}  // namespace omf
