// Subsets of a crowd, which are worked on LANES members at a time. scalar_subset.h has the same interface.
#pragma once

namespace sweep {

#define EACH_LANE(lane) _Pragma("GCC unroll 64") for (int lane = 0; lane < LANES; ++lane)

// The members in the lanes. Spare lanes repeat one of them.
struct Packed {
    typedef double __attribute__((may_alias)) Entry;

    unsigned members[LANES];

    // T is a struct of `real` and `bits`.
    template <class T>
    INLINE T load(const Crowd<T>& crowd) const {
        constexpr int FIELDS = sizeof(T) / sizeof(real);
        real fields[FIELDS] = {};
        EACH_LANE(lane) {
            const Entry* entries = (const Entry*)&crowd[members[lane] / LANES] + members[lane] % LANES;
            for (int i = 0; i < FIELDS; ++i) fields[i].at[lane / WIDTH][lane % WIDTH] = entries[i * LANES];
        }
        return __builtin_bit_cast(T, fields);
    }

    INLINE void store(Crowd<real>& crowd, const real& value) const {
        EACH_LANE(lane)((Entry*)&crowd)[members[lane]] = value.at[lane / WIDTH][lane % WIDTH];
    }
};

struct Subset {
    unsigned long long members = 0;  // a bit for each

    INLINE void add(int group, const mask& condition) { members |= lane_bits(condition) << group * LANES; }

    INLINE void add(const Packed& packed, const mask& condition) {
        const unsigned long long lanes = lane_bits(condition);
        EACH_LANE(lane) members |= (lanes >> lane & 1) << packed.members[lane];
    }

    // Removes up to LANES members. There must be one.
    INLINE Packed take() {
        const unsigned long long last = 1ull << (63 - __builtin_clzll(members));
        Packed packed;
        EACH_LANE(lane) {
            packed.members[lane] = __builtin_ctzll(members | last);
            members &= members - 1;
        }
        return packed;
    }
};

}  // namespace sweep
