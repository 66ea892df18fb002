"""Inverses of the Schur complement from an inexact solve with A, or from pressure matrices."""

import numbers

from .._base.algebra import Inner, made_by, multiple, product, times, total
from .._base.checks import as_number
from .._base.matrix import as_csr
from .._base.operator import Operator, as_operator
from .._base.types import MatrixLike, OperatorLike, Sparse
from .._system import SaddleSystem, as_system
from ..precond._complement import check_dense_fits, dense_complement
from ._inverse import inverse


def inexact(
    system: SaddleSystem, a: OperatorLike, *, inner: Inner | None = None, dense: bool = True
) -> Operator:
    """The inverse of ``C + B Ã⁻¹ Bᴴ``, where ``Ã`` is an incomplete factorisation or the like.

    Parameters
    ----------
    system : SaddleSystem
    a : LinearOperator, matrix or callable
        Applies ``Ã⁻¹``, as ``precond.ilu(system.A)`` does.
    inner : callable, optional
        Makes an approximate inverse from the complement. By default it is factorised.
    dense : bool
        Form the complement, at one application of `a` for each dual unknown, which suits up to a
        few thousand. If False, `inner` is required and is handed an operator, on which it can
        iterate: see `precond.inner`.

    References
    ----------
    Simoncini (2010), section 4.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> from fastsaddle import precond, schur
    >>> system = fs.SaddleSystem([[3, 1], [1, 3]], [[1, 1]])
    >>> (schur.inexact(system, precond.ilu(system.A)) @ [1]).round(6)
    array([2.])
    """
    system = as_system(system)
    solve_a = as_operator(a, "a", system.A.shape[0])
    description = f"the complement with {solve_a.description}"
    if dense:
        check_dense_fits(system, "pass dense=False and an inner iteration")
        matrix = as_csr(dense_complement(system, solve_a), description)
        return product(description, inverse(matrix, inner, description))
    if inner is None:
        raise ValueError("dense=False needs inner, such as precond.inner")
    coupled = product(description, times(system.B), solve_a, times(system.Bt))
    return product(description, made_by(inner, total(description, times(system.C), coupled)))


def mass(system: SaddleSystem, Q: MatrixLike, *, inner: Inner | None = None) -> Operator:
    """The inverse of ``C + Q``, for steady Stokes flow and elasticity, stabilised or not.

    Parameters
    ----------
    system : SaddleSystem
    Q : (m, m) sparse or dense matrix
        The pressure mass matrix, divided by the viscosity.
    inner : callable, optional
        Makes an approximate inverse from the sum, as `precond.jacobi` or `precond.ichol` does.
        By default it is factorised.

    References
    ----------
    Silvester and Wathen (1994).

    Examples
    --------
    >>> import fastsaddle as fs
    >>> from fastsaddle import schur
    >>> schur.mass(fs.SaddleSystem([[1]], [[1]], [[3]]), [[1]]) @ [1]
    array([0.25])
    """
    system = as_system(system)
    solve = inverse(system.C + _of_order(Q, "Q", system.B.shape[0]), inner, "C + Q")
    return product(f"a mass matrix by {solve.description}", solve)


def cahouet_chabard(
    Q: MatrixLike,
    laplacian: MatrixLike,
    *,
    viscosity: complex = 1.0,
    inertia: complex = 1.0,
    C: MatrixLike | None = None,
    inner: Inner | tuple[Inner | None, Inner | None] | None = None,
) -> Operator:
    """``viscosity Q⁻¹ + inertia laplacian⁻¹``, for ``A = viscosity stiffness + inertia mass``.

    Parameters
    ----------
    Q, laplacian : (m, m) sparse or dense matrix
        The mass matrix and the Laplacian of the pressure, neither weighted. With the lumped
        velocity mass matrix ``M``, the latter may be ``B M⁻¹ Bᴴ``. If it annihilates constants,
        it is inverted modulo those.
    viscosity, inertia : float or complex
        `inertia` is ``1 / dt`` for a time step and ``iω`` for a frequency. One may be zero.
    C : (m, m) sparse or dense matrix, optional
        The system's stabilisation. Each matrix gains it, times its own coefficient.
    inner : callable or pair of callables, optional
        Makes an approximate inverse from a matrix, as `precond.amg` does; a pair is for `Q` and
        for `laplacian`. By default they are factorised.

    References
    ----------
    Cahouet and Chabard (1988).

    Examples
    --------
    >>> from fastsaddle import schur
    >>> (schur.cahouet_chabard([[2]], [[4]], viscosity=1, inertia=10) @ [1]).round(12)
    array([3.])
    """
    pressure_mass = as_csr(Q, "Q", square=True)
    m = pressure_mass.shape[0]
    matrices = {"Q": pressure_mass, "laplacian": _of_order(laplacian, "laplacian", m)}
    stabilisation = None if C is None else _of_order(C, "C", m)
    weights = _coefficient(viscosity, "viscosity"), _coefficient(inertia, "inertia")
    if not any(weights):
        raise ValueError("viscosity and inertia must not both be zero")
    inners = inner if isinstance(inner, tuple | list) else (inner, inner)
    if len(inners) != len(matrices):
        raise ValueError(f"inner must be one function or a pair, not {len(inners)} of them")
    description, terms = "Cahouet-Chabard", []
    for (name, matrix), weight, make in zip(matrices.items(), weights, inners, strict=True):
        if weight:
            whole = matrix if stabilisation is None else matrix + weight * stabilisation
            terms.append(product(description, multiple(weight, m), inverse(whole, make, name)))
    return terms[0] if len(terms) == 1 else total(description, *terms)


def _of_order(matrix: MatrixLike, name: str, order: int) -> Sparse:
    checked = as_csr(matrix, name, square=True)
    if checked.shape[0] != order:
        raise ValueError(f"{name} must have shape {(order, order)}, not {checked.shape}")
    return checked


def _coefficient(value: complex, name: str) -> complex:
    if isinstance(value, numbers.Real) or not isinstance(value, numbers.Complex):
        return as_number(value, name, least=0)
    real, imaginary = as_number(value.real, name), as_number(value.imag, name)
    return complex(real, imaginary) if imaginary else as_number(real, name, least=0)
