// The helper threads, as a loop sees them. All packages of the kernel share the one in kernel/crew.
#pragma once
#include <atomic>

namespace omf {

// What the helpers do in one loop. It must not throw.
struct Shift {
    void (*work)(void* context);
    void* context;
    std::atomic<int> finished{0};
};

class Crew {
public:
    // Offers the shift to at most this many helpers. False if they are at another one.
    virtual bool open(Shift& shift, int helpers) = 0;
    // Ends the offer, and tells how many took it. The shift must live until that many have finished.
    virtual int close() = 0;

protected:
    ~Crew() = default;
};

}  // namespace omf
