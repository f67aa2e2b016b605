// Subsets of a crowd of one. simd_subset.h has the same interface.
#pragma once

namespace sweep {

struct Packed {
    template <class T>
    INLINE T load(const Crowd<T>& crowd) const {
        return crowd[0];
    }

    INLINE void store(Crowd<real>& crowd, real value) const { crowd[0] = value; }
};

struct Subset {
    bool members = false;

    INLINE void add(int, mask condition) { members |= condition; }
    INLINE void add(const Packed&, mask condition) { members |= condition; }

    INLINE Packed take() {
        members = false;
        return {};
    }
};

}  // namespace sweep
