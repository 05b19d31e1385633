"""b = Ax for a matrix of one's own."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._call import Call
from ._keywords import KEYWORDS, checked, flags_of, text
from ._numpy import as_numbers


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` returns.

    Attributes:
        coefficients: The estimate of x; complex if A or b is.
        variances: The posterior variance of each coefficient, from solvers that have one.
        residual: The Euclidean norm of b − Ax.
        stop: Why the solver stopped: "direct", "converged", "support_limit", "iteration_limit" or "stalled".
    """

    coefficients: NDArray[Any]
    variances: NDArray[np.float64] | None = field(repr=False)
    solver: str
    iterations: int
    residual: float
    stop: str


def solve(A: Any, b: ArrayLike, solver: str = "omp", **options: Any) -> Solution:
    """Finds a sparse x with Ax = b, real or complex.

    Args:
        A: An array, a SciPy sparse matrix, or a linear operator with `shape`, `matvec` and `rmatvec`, such as
            SciPy's or PyLops's.
        b: A measurement for each row of A.
        solver: One of `solvers()` with `any_matrix`, and with `complex` for a complex problem.
        **options: That solver's `options`, such as `sparsity=3` or `lambda_=0.1`.

    Raises:
        ValueError: If the shapes disagree, a value is not finite, an option is out of range or unused by the
            solver, or the solver diverges.
        TypeError: For an unknown keyword, or values that are no numbers.
    """
    flags, name = flags_of(checked("solve", options, KEYWORDS["solve"])), text("solver", solver)
    measurements = as_numbers(b, "b")
    if measurements.shape not in ((measurements.size,), (measurements.size, 1)):
        raise ValueError(f"b has the shape {measurements.shape}; it must be a vector")
    is_operator = hasattr(A, "matvec") and hasattr(A, "rmatvec")
    matrix = A if is_operator or hasattr(A, "tocsr") else as_numbers(A, "A")
    if len(matrix.shape) != 2 or matrix.shape[0] != measurements.size:
        raise ValueError(
            f"A has the shape {matrix.shape}; it needs a row for each of the {measurements.size} values of b"
        )
    shape = int(matrix.shape[0]), int(matrix.shape[1])
    dtype = np.result_type(getattr(matrix, "dtype", None) or float, measurements.dtype)
    kind = complex if dtype.kind == "c" else float

    def flat(values: Any) -> NDArray[Any]:
        if np.iscomplexobj(values) and kind is float:
            raise TypeError("A gives complex products although its dtype is real; give it a complex dtype")
        return np.require(np.asarray(values).ravel(), kind, "A")

    def flattened(product: Callable[[Any], Any]) -> Callable[[Any], NDArray[Any]]:
        return lambda vector: flat(product(vector))

    with Call(threads=1, quiet=True) as call:
        if isinstance(matrix, np.ndarray):
            answer = _native.solve_dense(shape, flat(matrix), flat(measurements), name, flags, call.worker)
        else:
            forward, adjoint = map(flattened, (A.matvec, A.rmatvec) if is_operator else _products(A.tocsr()))
            answer = _native.solve_linear(shape, forward, adjoint, flat(measurements), name, flags)
    coefficients, variances, facts = answer
    return Solution(coefficients, variances, **json.loads(facts))


def _products(sparse: Any) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    if not np.isfinite(sparse.data).all():
        raise ValueError("the entries of A must be finite")
    return sparse.dot, sparse.conj().T.tocsr().dot
