// Linear algebra on products of Jacobians, which soon leave the range of a double.
#pragma once
#include "generated/model.h"

namespace sweep {

INLINE real plus_times(real sum, real x, real factor) { return fma(x, factor, sum); }

INLINE State plus_times(State sum, const State& x, real factor) {
    EACH_VARIABLE(i) sum[i] = fma(x[i], factor, sum[i]);
    return sum;
}

// A matrix times a vector or a matrix.
template <class T>
INLINE PerVariable<T> product(const Matrix& left, const PerVariable<T>& right) {
    PerVariable<T> result;
    EACH_VARIABLE(i) {
        result[i] = times(right[0], left[i][0]);
        for (int j = 1; j < VARIABLES; ++j) result[i] = plus_times(result[i], right[j], left[i][j]);
    }
    return result;
}

INLINE Matrix identity() {
    Matrix matrix;
    EACH_VARIABLE(i)
        EACH_VARIABLE(j) matrix[i][j] = i == j ? 1.0 : 0.0;
    return matrix;
}

// Beyond this a factor is as good as 0 or infinite, and `power_of_two` is soon out of its range.
constexpr double LARGEST_EXPONENT = 1000;

template <class T>
INLINE T times_power_of_two(const T& x, real exponent) {
    return times(x, power_of_two(clamp(exponent, -LARGEST_EXPONENT, LARGEST_EXPONENT)));
}

// mantissa·2^exponent. Keeping the two apart costs a few integer operations a step, instead of a logarithm.
template <class T>
struct Scaled {
    T mantissa;
    real exponent;

    INLINE static Scaled normalised(const T& value, real exponent) {
        const bits field = as_bits(size(value)) & EXPONENT_BITS;
        return {times(value, as_real(as_bits(0x1p1023) - field)), exponent + binary_exponent(field)};
    }

    INLINE Scaled after(const Matrix& jacobian) const {
        return normalised(product(jacobian, mantissa), exponent);
    }
    INLINE real log_size() const { return fma(exponent, LN2, log(size(mantissa))); }
    INLINE T value() const { return times_power_of_two(mantissa, exponent); }

    INLINE static real binary_exponent(bits field) {
        return as_real(field >> 52 | as_bits(0x1p52)) - (0x1p52 + 1023.0);
    }
};

template <class T>
INLINE Scaled<T> select(mask condition, const Scaled<T>& then, const Scaled<T>& otherwise) {
    return {select(condition, then.mantissa, otherwise.mantissa),
            select(condition, then.exponent, otherwise.exponent)};
}

// The logarithm of the spectral radius, by Gelfand's formula: the n-th root of the size of the n-th power.
OUTLINE real log_radius(Scaled<Matrix> power) {
    if (VARIABLES == 1) return power.log_size();
    constexpr int SQUARINGS = 36;  // what the matrix's shape adds to the root is then far below LEAST_MARGIN
    for (int squaring = 0; squaring < SQUARINGS; ++squaring) {
        power = Scaled<Matrix>::normalised(product(power.mantissa, power.mantissa), power.exponent * 2.0);
    }
    return power.log_size() / double(1ll << SQUARINGS);
}

template <class T>
INLINE void swap_where(mask condition, T& a, T& b) {
    const T old_a = a;
    a = select(condition, b, a);
    b = select(condition, old_a, b);
}

// The x for which x - matrix·x = right, by Gauss–Jordan elimination with each lane's own pivots.
INLINE State solve_fixed_point(Matrix matrix, State right) {
    EACH_VARIABLE(i)
        EACH_VARIABLE(j) matrix[i][j] = (i == j ? 1.0 : 0.0) - matrix[i][j];
    EACH_VARIABLE(pivot) {
        for (int i = pivot + 1; i < VARIABLES; ++i) {
            const mask larger = abs(matrix[i][pivot]) > abs(matrix[pivot][pivot]);
            swap_where(larger, matrix[i], matrix[pivot]);
            swap_where(larger, right[i], right[pivot]);
        }
        EACH_VARIABLE(i) {
            if (i == pivot) continue;
            const real factor = -matrix[i][pivot] / matrix[pivot][pivot];
            matrix[i] = plus_times(matrix[i], matrix[pivot], factor);
            right[i] = fma(right[pivot], factor, right[i]);
        }
    }
    EACH_VARIABLE(i) right[i] = right[i] / matrix[i][i];
    return right;
}

}  // namespace sweep
