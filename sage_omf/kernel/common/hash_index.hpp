// A flat hash table from hashes to the indices of entries that the caller stores.
#pragma once

#include "common/integers.hpp"
#include "common/large_vector.hpp"

namespace omf {

class HashIndex {
public:
    void insert(u64 hash, i64 index) {
        // Small tables are kept nearly empty, since a collision costs a mispredicted branch.
        if (++count_ * (slots_.size() < 32768 ? 12 : 3) > slots_.size()) {
            LargeVector<u64> old(2 * slots_.size());
            old.swap(slots_);
            for (u64 slot : old)
                if (slot) place(slot);
        }
        place((hash & kTag) | u64(index + 1));
    }

    // The first index under this hash that `accept` takes, or -1.
    template <class Accept> i64 find(u64 hash, Accept accept) const {
        for (size_t i = home(hash); slots_[i]; i = (i + 1) & (slots_.size() - 1))
            if (!((slots_[i] ^ hash) & kTag) && accept(i64(slots_[i] & ~kTag) - 1))
                return i64(slots_[i] & ~kTag) - 1;
        return -1;
    }

    void prefetch(u64 hash) const { __builtin_prefetch(&slots_[home(hash)]); }

private:
    static constexpr u64 kTag = ~u64(0) << 32;
    size_t home(u64 hash) const { return (hash >> 32) & (slots_.size() - 1); }

    void place(u64 slot) {
        size_t i = home(slot);
        while (slots_[i]) i = (i + 1) & (slots_.size() - 1);
        slots_[i] = slot;
    }

    LargeVector<u64> slots_ = LargeVector<u64>(1024);
    size_t count_ = 0;
};

}  // namespace omf
