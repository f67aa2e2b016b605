// What noise.cu keeps of each replicate from one launch to the next, and leaves for pool.cu.
#pragma once

namespace sweep {

// Yields are summed as their excess over the first measured one, so that a small variance keeps its digits.
enum Row { STOCK, ANOMALY, FIRST_YIELD, EXCESS, SQUARED_EXCESS, HARVESTS, STOCK_TOTAL, ROWS };

}  // namespace sweep
