// A crowd is the replicates that one call of a kernel takes: GROUPS values of `real`, of LANES each. What
// only some of them need, such as another attempt of a sampler, is done on a Subset, packed into full lanes.
#pragma once
#include "number/basic.h"

namespace sweep {

constexpr int GROUPS = LANES == 1 ? 1 : 64 / LANES;  // a Subset has a bit for each replicate

#define EACH_GROUP(g) for (int g = 0; g < GROUPS; ++g)
#undef ITEMS_PER_CALL
#define ITEMS_PER_CALL (sweep::GROUPS * sweep::LANES)

template <class T>
struct Crowd {
    T groups[GROUPS];

    INLINE T& operator[](int g) { return groups[g]; }
    INLINE const T& operator[](int g) const { return groups[g]; }
};

// Groups past the end repeat the last item.
INLINE int first_of_group(int g, int first, int end) { return smaller(first + g * LANES, end - 1); }

}  // namespace sweep

#if defined(PACKS) && PACKS > 0
#include "number/simd_subset.h"
#else
#include "number/scalar_subset.h"
#endif
