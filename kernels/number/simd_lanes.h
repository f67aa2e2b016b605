// Moves values between SIMD lanes and the arrays that hold one entry for each orbit.
#pragma once
#include "number/simd.h"

namespace sweep {

INLINE int take_slot(int* length) { return __atomic_fetch_add(length, 1, __ATOMIC_RELAXED); }

// The orbits in the lanes. Spare lanes repeat the last orbit, and are never stored.
struct Lanes {
    int index[LANES];
    unsigned long long active;
    bool adjacent;  // whether the orbits are neighbours in memory, which allows whole-vector moves

    static constexpr unsigned long long ALL = ~0ull >> (64 - LANES);

    INLINE static Lanes consecutive(int first, int end) {
        return listed(end - first, [&](int lane) { return first + lane; });
    }

    INLINE static Lanes queued(const int* queue, int first, int end) {
        return listed(end - first, [&](int lane) { return queue[first + lane]; });
    }

    struct Subset {
        const Lanes& lanes;
        unsigned long long active;

        template <class T>
        OUTLINE void store(T* array, const real& value) const {
            double values[LANES];
            __builtin_memcpy(values, &value, sizeof values);
            if (active == ALL && lanes.adjacent) {
                T* first = array + lanes.index[0];
                for (int lane = 0; lane < LANES; ++lane) first[lane] = T(values[lane]);
            } else {
                each([&](int lane) { array[lanes.index[lane]] = T(values[lane]); });
            }
        }

        OUTLINE void append_to(int* queue, int* length) const {
            if (!active) return;
            int* next = queue + __atomic_fetch_add(length, __builtin_popcountll(active), __ATOMIC_RELAXED);
            if (active == ALL) {
                __builtin_memcpy(next, lanes.index, sizeof lanes.index);
            } else {
                each([&](int lane) { *next++ = lanes.index[lane]; });
            }
        }

        template <class Action>
        INLINE void each(Action act) const {
            for (auto left = active; left; left &= left - 1) act(__builtin_ctzll(left));
        }
    };

    INLINE Subset where(const mask& condition) const { return {*this, active & lane_bits(condition)}; }

    template <class T>
    INLINE void store(T* array, const real& value) const {
        Subset{*this, active}.store(array, value);
    }

    template <class T>
    OUTLINE real load(const T* array) const {
        double values[LANES];
        if (adjacent) {
            for (int lane = 0; lane < LANES; ++lane) values[lane] = (array + index[0])[lane];
        } else {
            for (int lane = 0; lane < LANES; ++lane) values[lane] = array[index[lane]];
        }
        return __builtin_bit_cast(real, values);
    }

    template <class IndexOf>
    INLINE static Lanes listed(int count, IndexOf index_of) {
        Lanes lanes;
        if (count >= LANES) {
            for (int lane = 0; lane < LANES; ++lane) lanes.index[lane] = index_of(lane);
            lanes.active = ALL;
        } else {
            for (int lane = 0; lane < LANES; ++lane)
                lanes.index[lane] = index_of(lane < count ? lane : count - 1);
            lanes.active = ALL >> (LANES - count);
        }
        int gaps = 0;
        for (int lane = 0; lane < LANES; ++lane) gaps |= lanes.index[lane] - lanes.index[0] - lane;
        lanes.adjacent = gaps == 0;
        return lanes;
    }
};

}  // namespace sweep
