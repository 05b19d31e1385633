"""Other people's solvers on one block, set up to do the same work as sigmend's.

Each takes the kept positions, their values and the block's length, and returns the rebuilt block. All work
in the orthonormal DCT-II, as sigmend does. The caller limits BLAS to one thread.

| Function | The same job in sigmend |
|---|---|
| `pylops_fista` | `--solver fista` |
| `spgl1_bp` | `--solver bp` |
| `sklearn_omp` | `--solver omp --sparsity 600` |
"""

from collections.abc import Callable

import numpy as np
import pylops
import spgl1
from numpy.typing import NDArray
from scipy.fft import dct, idct
from scipy.sparse.linalg import LinearOperator
from sklearn.linear_model import orthogonal_mp_gram

__all__ = ["OMP_SPARSITY", "pylops_fista", "sklearn_omp", "spgl1_bp"]

Positions = NDArray[np.intp]
Vector = NDArray[np.float64]
Product = Callable[[Vector], Vector]

# The defaults of sigmend's fista, as docs/solvers.md gives them.
FISTA_WEIGHT = 3e-3
FISTA_TOLERANCE = 1e-3
FISTA_ITERATIONS = 5000

OMP_SPARSITY = 600


def pylops_fista(positions: Positions, values: Vector, n: int) -> Vector:
    """PyLops's FISTA, matrix-free, with sigmend's weight, step and stopping rule.

    The exact step of 1 is given, which spares PyLops its eigenvalue estimate.
    """
    scale = np.abs(values).max()
    measurements = values / scale
    forward, adjoint = _products(positions, n)
    variation = _variation(forward, adjoint, measurements)
    coefficients = pylops.optimization.sparsity.fista(
        pylops.FunctionOperator(forward, adjoint, len(positions), n),
        measurements,
        niter=FISTA_ITERATIONS,
        eps=2 * FISTA_WEIGHT * np.abs(adjoint(variation)).max(),
        alpha=1.0,
        tol=FISTA_TOLERANCE * np.linalg.norm(variation),
    )[0]
    return _signal(coefficients * scale)


def spgl1_bp(positions: Positions, values: Vector, n: int) -> Vector:
    """SPGL1's basis pursuit, matrix-free, with its own default tolerances.

    It stops on the residual, where sigmend's is zero throughout, so the two rules cannot be made the same.
    It ends nearer the least l1 norm than sigmend's default, which gives up to 0.5% of that for a lower error.
    Its tolerances are partly absolute, and it is about twice as fast on scaled values as on microvolts.
    """
    scale = np.abs(values).max()
    forward, adjoint = _products(positions, n)
    operator = LinearOperator((len(positions), n), matvec=forward, rmatvec=adjoint, dtype=np.float64)
    return _signal(spgl1.spg_bp(operator, values / scale)[0] * scale)


def sklearn_omp(positions: Positions, values: Vector, n: int) -> Vector:
    """scikit-learn's OMP over columns of unit norm, to `OMP_SPARSITY` atoms.

    It has no matrix-free form. Its fastest is the one that takes the Gram matrix, which is built here in
    closed form from one transform of the mask: a Toeplitz plus a Hankel matrix.
    """
    _, adjoint = _products(positions, n)
    mask = np.zeros(n)
    mask[positions] = 1.0
    sums = dct(mask) / (2 * n)
    windows = np.lib.stride_tricks.sliding_window_view
    toeplitz = windows(np.concatenate([sums[:0:-1], sums]), n)[::-1]
    gram = toeplitz + windows(np.concatenate([sums, [0.0], -sums[:1:-1]]), n)
    weights = 1 / np.sqrt(gram.diagonal())
    gram *= weights
    gram *= weights[:, None]
    # The constant vector has a height of its own, which the matrix above leaves out.
    weights[0] *= np.sqrt(2)
    # The transpose is the same matrix in the column order that scikit-learn wants, so nothing is copied.
    atoms = min(OMP_SPARSITY, len(positions))
    fitted = orthogonal_mp_gram(gram.T, weights * adjoint(values), n_nonzero_coefs=atoms, copy_Gram=False)
    return _signal(weights * fitted)


def _products(positions: Positions, n: int) -> tuple[Product, Product]:
    """A and its transpose."""

    def forward(coefficients: Vector) -> Vector:
        return _signal(coefficients)[positions]

    def adjoint(measurements: Vector) -> Vector:
        signal = np.zeros(n)
        signal[positions] = measurements
        return np.asarray(dct(signal, norm="ortho", overwrite_x=True))

    return forward, adjoint


def _variation(forward: Product, adjoint: Product, measurements: Vector) -> Vector:
    """The measurements less their strongest column, from which sigmend takes its scale."""
    correlations = adjoint(measurements)
    unit = np.zeros_like(correlations)
    unit[np.abs(correlations).argmax()] = 1.0
    atom = forward(unit)
    return np.asarray(measurements - atom * (atom @ measurements) / (atom @ atom))


def _signal(coefficients: Vector) -> Vector:
    return np.asarray(idct(coefficients, norm="ortho"))
