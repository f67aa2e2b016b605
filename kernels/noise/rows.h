// What noise.cu keeps of each replicate from one launch to the next, and leaves for pool.cu.
#pragma once

namespace sweep {

// Yields are summed as their excess over the first measured one, so that a small variance keeps its digits.
// From TOTALS on comes a sum for each reported variable, and then the whole state.
enum Row { IS_EXTINCT, ANOMALY, FIRST_YIELD, EXCESS, SQUARED_EXCESS, HARVESTS, TOTALS };

}  // namespace sweep
