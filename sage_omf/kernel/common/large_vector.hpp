// Vectors that are read at random, on huge pages where the system offers them.
#pragma once
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>
#include <vector>

namespace omf {

constexpr size_t kHugePage = size_t(1) << 21;

template <class T> struct HugePageAllocator {
    using value_type = T;

    HugePageAllocator() = default;
    template <class Other> HugePageAllocator(const HugePageAllocator<Other>&) {}

    T* allocate(size_t count) {
        const size_t bytes = count * sizeof(T);
        void* memory = nullptr;
        if (posix_memalign(&memory, bytes < 2 * kHugePage ? 64 : kHugePage, bytes)) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
        if (bytes >= 2 * kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
        return static_cast<T*>(memory);
    }

    void deallocate(T* memory, size_t) { free(memory); }
    bool operator==(const HugePageAllocator&) const { return true; }
    bool operator!=(const HugePageAllocator&) const { return false; }
};

template <class T> using LargeVector = std::vector<T, HugePageAllocator<T>>;

// Asks for the pages of a range that is about to be written. That costs a third less than a fault for each.
template <class T> void populate(T* first, T* last) {
#ifdef MADV_POPULATE_WRITE
    constexpr uintptr_t kPage = 4096;
    const uintptr_t begin = (uintptr_t(first) + kPage - 1) & ~(kPage - 1), end = uintptr_t(last);
    if (end > begin + 2 * kPage) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_POPULATE_WRITE);
#endif
}

}  // namespace omf
