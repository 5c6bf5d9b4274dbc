"""Matrices of correlations between sectors."""

import numpy as np

from obligor_models.arrays import Floats

# A matrix that is not positive semi-definite is mended if that moves no cell by this much.
MOST_MENDING = 0.01


def equicorrelated(sectors: int, correlation: float) -> Floats:
    return np.where(np.eye(sectors, dtype=bool), 1.0, correlation)


def nearest_correlation_matrix(matrix: Floats) -> Floats:
    """Find it by Higham's (2002) alternating projections. A valid matrix stays as it is."""
    if np.linalg.eigvalsh(matrix)[0] > -1e-10:
        return matrix
    nearest, correction = matrix, np.zeros_like(matrix)
    for _ in range(200):
        values, vectors = np.linalg.eigh(start := nearest - correction)
        definite = np.einsum("ik,jk->ij", vectors * np.maximum(values, 0), vectors)
        correction, nearest = definite - start, definite.copy()
        np.fill_diagonal(nearest, 1)
        if np.abs(nearest - definite).max() < 1e-10:
            break
    lengths = np.sqrt(np.diagonal(definite))
    return definite / np.outer(lengths, lengths)
