"""Every public solver and preconditioner on complex problems: a right answer, or the reason."""

import inspect
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

import fastsaddle as fs
from fastsaddle import _core, krylov, precond, schur, spectrum
from fastsaddle._auto.options import METHODS
from fastsaddle._auto.spec import FORMS

N, M = 48, 12
HERMITIAN, SYMMETRIC, REAL = "hermitian", "symmetric", "real"
every_kind = pytest.mark.parametrize("kind", [HERMITIAN, SYMMETRIC, REAL])
inv = np.linalg.inv


def rows_of(table):
    return pytest.mark.parametrize("name", table)


def vector(size):
    return np.random.default_rng(size).normal(size=(size, 2)) @ [1, 1j]


class Problem(NamedTuple):
    system: fs.SaddleSystem
    K: np.ndarray
    A: np.ndarray
    B: np.ndarray
    Bt: np.ndarray
    S: np.ndarray

    def blocks(self, upper, lower, corner):
        return np.block([[self.A, upper * self.Bt], [lower * self.B, corner]])

    def with_inverses(self):
        return self.system, precond.direct(self.A), precond.direct(self.S)


@cache
def problem(kind):
    """Real and imaginary parts are alike in size, so a misplaced conjugate cannot pass."""
    rng = np.random.default_rng(0)

    def entries(count):
        sizes = rng.uniform(0.5, 1, count)
        return sizes if kind == REAL else sizes * np.exp(1j * rng.uniform(0.3, 1.2, count))

    def mirror(matrix):
        return matrix.T if kind == SYMMETRIC else matrix.conj().T

    upper = -np.diag(entries(N - 1), 1) - np.diag(entries(N - 5), 5)
    A = upper + mirror(upper) + np.diag(rng.uniform(4.5, 6, N) + 2j * (kind == SYMMETRIC))
    A = A.real if kind == REAL else A
    B = np.zeros((M, N), A.dtype)
    for offset, weight in ((0, 3), (2, -1), (5, 1)):
        B[np.arange(M), (4 * np.arange(M) + offset) % N] = weight * entries(M)
    system = fs.SaddleSystem(A, B, Bt=mirror(B))
    return Problem(system, system.to_sparse().toarray(), A, B, mirror(B), B @ inv(A) @ mirror(B))


def assert_close(actual, expected, rtol=1e-9):
    assert la.norm(np.subtract(actual, expected)) <= rtol * la.norm(expected)


def naming_the_cause():
    return pytest.raises(
        (ValueError, fs.ConvergenceError), match=r"(not|must be)[^.:,]* \(?Hermitian"
    )


def dense(operator):
    return operator @ np.eye(operator.shape[1])


# name: the block it is tried on, and whether that must be Hermitian
SOLVERS = {
    "bicgstab": ("K", False),
    "bramble_pasciak": ("K", True),
    "cg": ("A", True),
    "cgnr": ("K", False),
    "chebyshev": ("A", True),
    "gcgmr": ("K", False),
    "gmres": ("K", False),
    "legendre": ("K", True),
    "lsqr": ("K", True),
    "minres": ("K", True),
    "projected_cg": ("K", True),
    "symmlq": ("K", True),
}


def check_solve(solve, matrix, *, refuses):
    b = vector(len(matrix))
    if refuses:
        with naming_the_cause():
            solve(b, rtol=1e-10)
    else:
        assert_close(solve(b, rtol=1e-10).x, la.solve(matrix, b), 1e-8)


@every_kind
@rows_of(SOLVERS)
def test_solver(name, kind):
    block, needs_hermitian = SOLVERS[name]
    matrix = getattr(problem(kind), block)
    # Chebyshev converges in an ellipse around its interval, so the spectrum is moved out of that.
    options = {"interval": (0.5, 10)} if name == "chebyshev" else {}
    if options and kind == SYMMETRIC:
        matrix = matrix + 4j * np.eye(N)
    solve = partial(getattr(krylov, name), matrix, **options)
    check_solve(solve, matrix, refuses=needs_hermitian and kind == SYMMETRIC)


@every_kind
@rows_of(["auto", "direct", *SOLVERS])
def test_solve_with_each_method(name, kind):
    block, needs_hermitian = SOLVERS.get(name, ("K", False))
    needs_hermitian |= name == "cgnr"  # of its preconditioner, which is made from the blocks
    matrix = getattr(problem(kind), block)
    options = {"preconditioner": None} if block == "A" else {}
    solve = partial(fs.solve, matrix, method=name, **options)
    check_solve(solve, matrix, refuses=needs_hermitian and kind == SYMMETRIC)


@every_kind
@rows_of([*FORMS, "constraint"])
def test_solve_with_each_preconditioner(name, kind):
    p = problem(kind)
    check_solve(partial(fs.solve, p.system, preconditioner=name), p.K, refuses=False)


@every_kind
@rows_of(["gmres", "minres"])
def test_deflation_by_complex_vectors(name, kind):
    p = problem(kind)
    solve = partial(getattr(krylov, name), p.K, deflate=vector(2 * len(p.K)).reshape(-1, 2))
    check_solve(solve, p.K, refuses=name == "minres" and kind == SYMMETRIC)


def check_lanczos(p):
    alpha, beta, Q = krylov.lanczos(p.K, vector(N + M), 6)
    Q, beside = Q[:, :6], np.diag(beta[:5], 1)
    assert_close(Q.conj().T @ p.K @ Q, np.diag(alpha) + beside + beside.T)


def check_golub_kahan(p):
    alpha, beta, W, V = krylov.golub_kahan(p.B, vector(N), 6, solve_a=inv(p.A))
    assert_close(W.conj().T @ inv(p.A) @ W, np.eye(7))
    assert_close(p.B.conj().T @ V, W[:, :-1] * alpha + W[:, 1:] * beta)


def check_estimate(p):
    found = spectrum.estimate(p.system)
    assert_close(found.primal, la.eigvalsh(p.A)[[0, -1]], 0.05)
    assert_close(found.schur, la.eigvalsh(p.B @ p.Bt)[[0, -1]], 0.05)


def check_gershgorin(p):
    low, high = np.transpose(spectrum.gershgorin_intervals(p.system))
    values = la.eigvalsh(p.K)[:, None]
    assert ((low <= values) & (values <= high)).any(axis=1).all()


def check_mass(p):
    expected = la.eigvalsh(p.A, np.diag(p.A.diagonal().real))[[0, -1]]
    assert_close(spectrum.scaled_mass_interval(p.A), expected)


def check_nonstagnation(p):
    for exact, rtol in ((True, 1e-9), (False, 1e-3)):
        found = spectrum.nonstagnation(p.K, dense=exact).lambda_min
        assert_close(found, la.eigvalsh(p.K + p.K.conj().T)[0] / 2, rtol)


def check_projection(p):
    row = p.B[0, [0, 2, 5]]
    assert_close(spectrum.weighted_projection_bound(row[None]), la.norm(row) / abs(row).min())


# name: its check, and whether it needs a Hermitian matrix
ANALYSES = {
    "lanczos": (check_lanczos, True),
    "golub_kahan": (check_golub_kahan, True),
    "estimate": (check_estimate, True),
    "gershgorin_intervals": (check_gershgorin, True),
    "scaled_mass_interval": (check_mass, True),
    "nonstagnation": (check_nonstagnation, False),
    "weighted_projection_bound": (check_projection, False),
}


@every_kind
@rows_of(ANALYSES)
def test_analysis(name, kind):
    check, needs_hermitian = ANALYSES[name]
    if needs_hermitian and kind == SYMMETRIC:
        with naming_the_cause():
            check(problem(kind))
    else:
        check(problem(kind))


@pytest.mark.parametrize(
    "call",
    [
        lambda p, a, s: krylov.lanczos(p.A, vector(N), 3, M=a),
        lambda p, a, s: krylov.golub_kahan(p.B, vector(N), 3, M=s),
        lambda p, a, s: krylov.cgnr(p.A, vector(N), M=a, rtol=1e-10, maxiter=20),
        lambda p, a, s: krylov.legendre(p.A, vector(N), M=a),
        lambda p, a, s: spectrum.estimate(p.system, a=a),
        lambda p, a, s: spectrum.estimate(p.system, s=s),
    ],
)
def test_a_complex_symmetric_preconditioner_is_refused_but_not_an_inexact_one(call):
    p = problem(HERMITIAN)
    with naming_the_cause():
        call(p, *problem(SYMMETRIC).with_inverses()[1:])
    call(p, precond.inner(p.A, rtol=1e-3), precond.inner(p.S, rtol=1e-3))


def test_lanczos_refuses_a_real_nonsymmetric_matrix():
    with naming_the_cause():
        krylov.lanczos(np.triu(problem(REAL).A), np.ones(N), 3)


@every_kind
def test_diagnose(kind):
    report = fs.diagnose(problem(kind).K)
    assert (report.hermitian, report.blocks, report.nullity) == (kind != SYMMETRIC, (N, M), 0)


def of_a(make, **options):
    return lambda p: (make(p.A, **options), inv(p.A))


def diagonal_of(matrix):
    return np.diag(matrix.diagonal())


def constraint_row(p, **options):
    expected = inv(np.block([[diagonal_of(abs(p.A)), p.Bt], [p.B, 0 * p.S]]))
    return precond.constraint(p.system, **options), expected


def lsc_row(p):
    scaling = inv(diagonal_of(abs(p.A)))
    outer = inv(p.B @ scaling @ p.Bt)
    return schur.lsc(p.system), outer @ p.B @ scaling @ p.A @ scaling @ p.Bt @ outer


# name, then any variant: p -> the operator, and the dense matrix that it stands for
PRECONDITIONERS = {
    "amg": of_a(precond.amg),
    "augmented": lambda p: (
        precond.augmented(p.system, 1.0),
        inv(la.block_diag(p.A + p.Bt @ p.B, np.eye(M))),
    ),
    "block_diagonal": lambda p: (
        precond.block_diagonal(*p.with_inverses()),
        inv(p.blocks(0, 0, p.S)),
    ),
    "block_factorized": lambda p: (precond.block_factorized(*p.with_inverses()), inv(p.K)),
    "block_triangular": lambda p: (
        precond.block_triangular(*p.with_inverses()),
        inv(p.blocks(1, 0, -p.S)),
    ),
    "constraint": constraint_row,
    "constraint multigrid": partial(constraint_row, projection="multigrid"),
    "direct": of_a(precond.direct),
    "ichol": of_a(precond.ichol, drop=0),
    "ilu": of_a(precond.ilu, drop=0),
    "inner": of_a(precond.inner, rtol=1e-12),
    "inner gmres": of_a(precond.inner, method="gmres", rtol=1e-12),
    "jacobi": lambda p: (precond.jacobi(p.A), inv(diagonal_of(p.A))),
    "polynomial": of_a(precond.polynomial, degree=80),
    "regularized": lambda p: (precond.regularized(p.system, 1e-3, corrections=4), inv(p.K)),
    "schwarz": lambda p: (
        precond.schwarz(p.A, subdomains=np.arange(N) // 24, overlap=0, coarse=np.ones(N)),
        la.block_diag(inv(p.A[:24, :24]), inv(p.A[24:, 24:])) + 1 / p.A.sum(),
    ),
    "two_sided": lambda p: (precond.two_sided(*p.with_inverses(), h=inv(p.A)), inv(p.K)),
    "cahouet_chabard": lambda p: (
        schur.cahouet_chabard(p.S, p.B @ p.Bt, inertia=2j),
        inv(p.S) + 2j * inv(p.B @ p.Bt),
    ),
    "diagonal": lambda p: (schur.diagonal(p.system), p.B @ inv(diagonal_of(p.A)) @ p.Bt),
    "exact": lambda p: (schur.exact(p.system), p.S),
    "inexact": lambda p: (schur.inexact(p.system, inv(p.A)), inv(p.S)),
    "lsc": lsc_row,
    "mass": lambda p: (schur.mass(p.system, p.S), inv(p.S)),
}
HERMITIAN_ONLY = {"constraint multigrid", "ichol", "inner", "polynomial"}


@every_kind
@rows_of(PRECONDITIONERS)
def test_preconditioner(name, kind):
    if kind == SYMMETRIC and name in HERMITIAN_ONLY:
        with naming_the_cause():
            dense(PRECONDITIONERS[name](problem(kind))[0])
        return
    operator, expected = PRECONDITIONERS[name](problem(kind))
    x, rtol = vector(len(expected)), 1e-5 if name == "amg" else 1e-9
    assert_close(operator @ x, expected @ x, rtol)
    if name.startswith("inner") or (name, kind) == ("amg", SYMMETRIC):
        with pytest.raises(NotImplementedError, match="adjoint"):
            operator.rmatvec(x)
    else:
        assert_close(aslinearoperator(operator).H @ x, expected.conj().T @ x, rtol)


def test_a_polynomial_of_a_complex_symmetric_matrix_is_not_its_own_adjoint():
    operator = precond.polynomial(problem(SYMMETRIC).A, (1, 10), degree=3)
    assert_close(dense(operator.H), dense(operator).conj().T)


@every_kind
def test_multigrid_with_several_levels(kind):
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(40, 40))
    A = sp.csr_array(sp.kronsum(line, line))
    if kind == HERMITIAN:
        turn = sp.diags_array(np.exp(0.05j * (np.arange(1600) % 40)))
        A = turn @ A @ turn.conj()
    elif kind == SYMMETRIC:
        A = A + 0.1j * sp.eye_array(1600)
    cycle, b = precond.amg(A), vector(1600)
    assert len(cycle.levels) > 1
    x = krylov.gmres(A, b, M=cycle, maxiter=30).x
    assert_close(A @ x, b, 1e-8)


def test_every_public_name_has_a_row():
    def takes_a_matrix(name):
        first = next(iter(inspect.signature(getattr(spectrum, name)).parameters))
        return not first.endswith(("eigenvalues", "intervals", "error"))

    assert {*SOLVERS, *ANALYSES} == {*krylov.__all__, *filter(takes_a_matrix, spectrum.__all__)}
    assert {name.split()[0] for name in PRECONDITIONERS} == {*precond.__all__, *schur.__all__}
    assert set(METHODS) == set(SOLVERS)


# An iteration is not linear: it gives another answer for the real and imaginary parts in turn.
def one_step(matrix):
    return precond.inner(matrix, maxiter=1)


def test_a_composite_hands_the_whole_vector_to_its_parts():
    p, x = problem(REAL), vector(N + M)
    a, s = one_step(p.A), one_step(p.S)
    dual = -(s @ x[N:])
    expected = np.append(a @ (x[:N] - p.Bt @ dual), dual)
    assert_close(precond.block_triangular(p.system, a, s) @ x, expected)


COMPOSITES = {
    "saddle": lambda part: _core.block.saddle(part, part, part, part),
    "saddle without C": lambda part: _core.block.saddle(part, part, part),
    "upper": lambda part: _core.block.block_triangular(part, part, part, False, -2.0),
    "lower": lambda part: _core.block.block_triangular(part, part, part, True, 1.0),
    "factorized": lambda part: _core.block.block_factorized(part, part, part, part, -1.0),
    "sum": lambda part: _core.block.weighted_sum(2.0, part, -3.0, part),
    "chain": lambda part: _core.block.chain([part, part, part]),
}


@rows_of(COMPOSITES)
def test_a_finished_real_composite_takes_one_pass(name):
    seen = []

    def record(x):
        seen.append(x.copy())
        return problem(REAL).S @ x

    real = COMPOSITES[name](_core.python_operator(record, M, M, False))
    x = vector(real.shape[1])
    first, second = real.apply(x.real.copy()), real.apply(x.imag.copy())
    two_passes = np.reshape(seen, (2, -1, M))
    seen.clear()
    assert_close(_core.complexified(real).apply(x), first + 1j * second)
    # Each part is visited once, and there the real and imaginary parts follow one another.
    assert_close(np.reshape(seen, (-1, 2, M)), two_passes.swapaxes(0, 1))
