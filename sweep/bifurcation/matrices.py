"""Linear algebra on many small matrices at once. A matrix that is not finite gives NaN, and no error."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from sweep.arrays import Array

Matrix: TypeAlias = Sequence[Sequence[Any]]  # a matrix whose entries are values, as in `batches`


def as_stack(rows: Matrix) -> Array:
    """The matrices in NumPy's layout, (..., row, column)."""
    entries = np.stack(np.broadcast_arrays(*(entry for row in rows for entry in row)), axis=-1)
    return entries.reshape(*entries.shape[:-1], len(rows), len(rows))


def less(rows: Matrix, number: int) -> Matrix:
    """The matrix minus a multiple of the identity."""
    return [[*row[:place], row[place] - number, *row[place + 1 :]] for place, row in enumerate(rows)]


def determinant(rows: Matrix) -> Any:
    match rows:
        case [[a]]:
            return a
        case [[a, b], [c, d]]:
            return a * d - b * c
    return np.linalg.det(as_stack(rows))


def pair_test(rows: Matrix) -> Any:
    """0 where two eigenvalues have the product 1: det(C - I), for the matrix C of all 2 x 2 minors."""
    if len(rows) == 2:
        return determinant(rows) - 1
    matrices, (i, j) = as_stack(rows), np.triu_indices(len(rows), 1)
    upper, lower = matrices[..., i, :], matrices[..., j, :]
    return np.linalg.det(upper[..., i] * lower[..., j] - upper[..., j] * lower[..., i] - np.eye(len(i)))


def diagonal_blocks(pattern: Array) -> list[tuple[int, ...]]:
    """The rows of each block, in the finest block triangular form of matrices with these entries."""
    reaches = np.linalg.matrix_power(pattern | np.eye(len(pattern), dtype=bool), len(pattern))
    return sorted({tuple(np.flatnonzero(row).tolist()) for row in reaches & reaches.T})


def eigenvalues(matrices: Array) -> Array:
    """As (..., eigenvalue), and complex."""
    if matrices.shape[-1] == 1:
        return matrices[..., 0].astype(complex)
    finite = np.asarray(np.isfinite(matrices).all(axis=(-2, -1)))
    values = np.linalg.eigvals(np.where(finite[..., None, None], matrices, 0)).astype(complex)
    return np.where(finite[..., None], values, np.nan)


def nearest_unit_pair(values: Array) -> Array:
    """The places of the two eigenvalues whose product is nearest to 1, as (..., 2)."""
    pairs = np.transpose(np.triu_indices(values.shape[-1], 1))
    return np.asarray(pairs[abs(values[..., pairs].prod(axis=-1) - 1).argmin(axis=-1)])


def null_vectors(matrices: Array) -> tuple[Array, Array]:
    """The row p and the column q of unit length that make pA and Aq least."""
    left, _, right = np.linalg.svd(np.where(np.isfinite(matrices), matrices, 0))
    return left[..., -1].conj(), right[..., -1, :].conj()


def solved(matrices: Array, vectors: Array) -> Array:
    """The x with Ax = b, as (..., component); NaN where A is singular."""
    if matrices.shape[-1] <= 2:  # Cramer's rule takes a tenth of the time, and is as accurate here
        columns = [list(column) for column in matrices.T]
        swapped = ([*columns[:k], list(vectors.T), *columns[k + 1 :]] for k in range(len(columns)))
        return np.asarray((np.array([determinant(matrix) for matrix in swapped]) / determinant(columns)).T)
    usable = np.isfinite(np.linalg.slogdet(matrices)[1])[..., None]
    safe = np.where(usable[..., None], matrices, np.eye(matrices.shape[-1]))
    return np.where(usable, np.linalg.solve(safe, vectors[..., None])[..., 0], np.nan)
