"""Matrices and linear operators."""

import numpy as np
import pylops
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import sigmend

FORMS = [
    np.asfortranarray,
    np.ndarray.tolist,
    scipy.sparse.coo_array,
    scipy.sparse.csc_matrix,
    aslinearoperator,
    lambda matrix: pylops.MatrixMult(matrix, dtype=matrix.dtype),
]


def problem(unit=1):
    random = np.random.default_rng(0)
    matrix, x = random.normal(size=(30, 60)), np.zeros(60, type(unit * 1.0))
    x[[3, 17, 50]] = [2, -unit, 0.5 + unit]
    return matrix if unit == 1 else matrix + unit * random.normal(size=(30, 60)), x


@pytest.mark.parametrize("unit", [1, 1j])
@pytest.mark.parametrize("form", FORMS)
def test_a_sparse_vector_is_recovered_from_any_form_of_matrix(form, unit):
    matrix, x = problem(unit)
    solution = sigmend.solve(form(matrix), matrix @ x, solver="omp", sparsity=3)
    assert_allclose(solution.coefficients, x, atol=1e-9)
    assert solution.coefficients.dtype == x.dtype
    assert solution.residual < 1e-9


def test_a_real_matrix_takes_complex_measurements_and_integers():
    matrix, x = problem()
    assert_allclose(sigmend.solve(matrix, matrix @ (1j * x)).coefficients, 1j * x, atol=1e-9)
    assert_allclose(sigmend.solve(np.eye(4, dtype=int), [0, 3, 0, 0]).coefficients, [0, 3, 0, 0])


def test_lambda_is_the_weight_of_the_soft_threshold():
    found = sigmend.solve(np.eye(3), [3, -0.2, -2], solver="l1rls", lambda_=0.5, tolerance=1e-12).coefficients
    assert_allclose(found, [2.5, 0, -1.5], atol=1e-5)


def test_an_operators_exception_reaches_the_caller_in_silence(capfd):
    def broken(_):
        raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        sigmend.solve(LinearOperator((3, 5), broken, broken, dtype=float), [1, 2, 3])
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("matrix", "b", "keywords", "message"),
    [
        (np.eye(3), [1, 2], {}, "shape \\(3, 3\\).*2 values of b"),
        (np.eye(2), np.eye(2), {}, "must be a vector"),
        (np.eye(2), [1, np.nan], {}, "measurement 1 is NaN"),
        ([[1, np.inf]], [1], {}, "finite"),
        (scipy.sparse.csr_array([[1, np.nan]]), [1], {}, "finite"),
        (np.eye(2), [1, 2], {"gamma": 0.5}, "^gamma has no effect on omp"),
        (np.eye(2), [1, 2], {"solver": "wiener"}, "use fill\\(\\)"),
        (np.eye(2), [1, 2j], {"solver": "tv"}, "real only"),
    ],
)
def test_a_bad_problem_is_a_value_error(matrix, b, keywords, message):
    with pytest.raises(ValueError, match=message):
        sigmend.solve(matrix, b, **keywords)
