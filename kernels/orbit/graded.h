// Products of Jacobians whose directions grow at very different rates. One scale for the whole matrix would
// keep the fastest alone, so each direction has its own.
//
// 1. Hold the product as left·diagonal·right, with all of the scales in the diagonal.
// 2. Multiply the left factor by each Jacobian, and factor the result again. This takes the place of the
//    orthogonalisation of Benettin, Galgani, Giorgilli and Strelcyn (1980), and needs no square root.
// 3. For a cycle's multipliers, square the product until its diagonal outweighs the outer factors.
#pragma once
#include "orbit/linear.h"

namespace sweep {

// left·diag(mantissa·2^exponent)·right. The outer factors have determinants of size 1.
struct Graded {
    Matrix left;
    State mantissa, exponent;
    Matrix right;

    INLINE State log_sizes() const {
        State sizes;
        EACH_VARIABLE(k) sizes[k] = fma(exponent[k], LN2, log(abs(mantissa[k])));
        return sizes;
    }
};

// Factors diag(2^rows)·matrix·diag(2^columns) by Gaussian elimination with complete pivoting. The scales
// enter only the choice of pivots and the multipliers, which that choice keeps below 2.
OUTLINE Graded graded(const State& rows, Matrix matrix, const State& columns) {
    Graded factors;
    EACH_VARIABLE(k) {
        real best = -infinity(), pivot_row = 0.0, pivot_column = 0.0;
        EACH_VARIABLE(i) {
            EACH_VARIABLE(j) {
                const real own = Scaled<real>::normalised(matrix[i][j], rows[i] + columns[j]).exponent;
                const mask is_better = (matrix[i][j] != 0.0) & (own > best);
                best = select(is_better, own, best);
                pivot_row = select(is_better, double(i), pivot_row);
                pivot_column = select(is_better, double(j), pivot_column);
            }
        }
        State across = matrix[0], down = uniform(0.0);
        real row_scale = rows[0], column_scale = columns[0], pivot = 0.0;
        EACH_VARIABLE(i) {
            across = select(pivot_row == double(i), matrix[i], across);
            row_scale = select(pivot_row == double(i), rows[i], row_scale);
            column_scale = select(pivot_column == double(i), columns[i], column_scale);
            EACH_VARIABLE(j) down[i] = select(pivot_column == double(j), matrix[i][j], down[i]);
        }
        EACH_VARIABLE(j) pivot = select(pivot_column == double(j), across[j], pivot);

        const mask is_empty = pivot == 0.0;
        factors.mantissa[k] = Scaled<real>::normalised(pivot, 0.0).mantissa;
        factors.exponent[k] = select(is_empty, 0.0, best);
        EACH_VARIABLE(i) {
            const real multiplier = select(is_empty, 0.0, down[i] / pivot);
            factors.left[i][k] = times_power_of_two(multiplier, rows[i] - row_scale);
            factors.right[k][i] =
                times_power_of_two(select(is_empty, 0.0, across[i] / pivot), columns[i] - column_scale);
            EACH_VARIABLE(j) {
                const real rest = fma(-multiplier, across[j], matrix[i][j]);
                matrix[i][j] = select(pivot_column == double(j), 0.0, rest);
            }
        }
    }
    return factors;
}

// jacobian·factors.
INLINE Graded after(const Graded& factors, const Matrix& jacobian) {
    Matrix scaled = product(jacobian, factors.left);
    EACH_VARIABLE(i)
        EACH_VARIABLE(j) scaled[i][j] = scaled[i][j] * factors.mantissa[j];
    Graded result = graded(uniform(0.0), scaled, factors.exponent);
    result.right = product(result.right, factors.right);
    return result;
}

// diag(mantissa)·right·between·left, which after diag(2^exponent) is similar to factors·between.
INLINE Matrix turned(const Graded& factors, const Matrix& between) {
    Matrix matrix = product(factors.right, product(between, factors.left));
    EACH_VARIABLE(i) matrix[i] = times(matrix[i], factors.mantissa[i]);
    return matrix;
}

// The logarithms of the eigenvalues' sizes, from the scales of a very high power. Factoring afresh before
// each squaring keeps the outer factors well conditioned, also for complex and repeated eigenvalues.
OUTLINE State log_eigenvalues(Graded power) {
    constexpr int SQUARINGS = 30;  // the outer factors' share is then below 10^-8
    Matrix matrix = turned(power, identity());
    for (int squaring = 0; squaring < SQUARINGS; ++squaring) {
        power = graded(power.exponent, matrix, uniform(0.0));
        matrix = turned(power, identity());
        power = graded(power.exponent, matrix, power.exponent);
        matrix = turned(power, matrix);
    }
    return times(graded(power.exponent, matrix, uniform(0.0)).log_sizes(), 1.0 / (1 << SQUARINGS));
}

}  // namespace sweep
