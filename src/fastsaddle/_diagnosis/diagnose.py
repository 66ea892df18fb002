"""`diagnose`: the examination, from the entries of K to the advice."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import svdvals

from .. import _core
from .._automatic.analysis import Analysis
from .._automatic.blocks import Blocks, cut
from .._automatic.classify import Character, classify, obstacle
from .._automatic.nullspace import constant_pressure
from .._automatic.options import Options
from .._automatic.preconditioned import FORMS
from .._automatic.problem import block_units
from .._automatic.survey import survey
from .._automatic.taken_out import TakenOut, take_out
from .._solver import Solver
from .._split import as_dual_mask
from .._system import SaddleSystem
from .._types import Array, MatrixLike, Sparse
from . import structure, verdict
from .report import Diagnosis
from .spectra import Spectra, measure

_DEFAULTS = Solver.__init__.__kwdefaults__ or {}
_DENSE_ORDER = 500
_TINY_ENTRIES = 20_000  # a count of iterations is of no interest below this


def diagnose(K: MatrixLike, **options: Any) -> Diagnosis:
    """Report how hard `K` is to solve, why, and what to try, for the cost of a few solves.

    Parameters
    ----------
    K : sparse or dense matrix, or SaddleSystem
    **options
        Those of `Solver`.

    Returns
    -------
    report
        Print it, or show it in a notebook. An attribute is None where it could not be found.

        - ``blocks``: the numbers of primal and dual unknowns.
        - ``hermitian``, and ``scaling``, the ratio of the largest equation to the smallest.
        - ``nullity``: the number of null vectors found.
        - ``method``: what `solve` would run.
        - ``primal``, ``schur``, ``outliers``, ``inf_sup``: as in `fastsaddle.spectrum.estimate`,
          with the automatic preconditioners; moduli if the blocks are not Hermitian.
        - ``predicted_steps``: for ``rtol=1e-8``, from those spectra.
        - ``limiting_block``: "A" or "schur", whichever has the wider spectrum.
        - ``advice``: a list of things to try.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> report = fs.diagnose(fs.gallery.stokes_mac(64).K)
    >>> report.blocks, report.nullity, report.outliers
    ((8064, 4096), 1, ())
    >>> report.predicted_steps < 50
    True
    """
    for name in options.keys() - _DEFAULTS.keys():
        raise TypeError(f"diagnose has no option {name!r}; it takes {', '.join(_DEFAULTS)}")
    if options.get("split") is None and isinstance(K, SaddleSystem):
        options["split"] = K.A.shape[0] or None
    chosen, whole = Options(**(_DEFAULTS | options)), survey(K)
    if not whole.size:
        raise ValueError("K has no rows")
    split = None if chosen.split is None else as_dual_mask(chosen.split, whole.size)
    # The iteration is examined even where a factorisation would cost less.
    is_tiny = whole.K.nnz < _TINY_ENTRIES and not chosen.has_hints
    examined = replace(chosen, method="gmres") if chosen.may_fall_back and not is_tiny else chosen
    taken, found = take_out(whole, examined, split)
    rest, matrix, dual = found.K, found.problem.matrix, found.dual
    blocks, closed = found.blocks, False
    if dual is not None:
        hints = found.options.multigrid_hints(dual, matrix.dtype)
        blocks = blocks or cut(rest, matrix, _core.sparse.diagonal(matrix), dual, *hints)
        closed = constant_pressure(blocks, dual) is not None
    hindrance = "the diagonal does not show the blocks" if blocks is None else obstacle(blocks)
    character = None if blocks is None or hindrance else classify(blocks)

    report = Diagnosis(
        f"Diagnosis of {whole.size:,} unknowns, {whole.K.nnz:,} entries, {matrix.dtype}"
    )
    if str(taken):
        report.findings["taken out"] = str(taken)
    units = block_units(matrix, blocks)
    about_a = f"A is {character.kind.value}" if character else str(hindrance)
    whole_dual = taken.whole_dual(dual, whole.size) if split is None else split
    structure.describe_blocks(report, whole.diagonal, whole_dual, blocks, about_a)
    hermitian = structure.describe_symmetry(report, rest, blocks, units)
    structure.describe_scaling(report, blocks, units)
    if blocks is None or character is None:
        _describe_nullspace(report, rest, taken, units, closed, None)
        _describe_obstacle(report, chosen, str(hindrance))
    else:
        spectra = _spectra(blocks, character, chosen, hermitian, closed)
        _describe_nullspace(report, rest, taken, units, closed, spectra)
        # A factorisation that was asked for may cost far more than the report should.
        direct = chosen.method == "direct"
        report.method = "a direct factorisation" if direct else _method(whole.K, options)
        _describe_solve(report, spectra, found, character)
        if hermitian and spectra is not None and not spectra.real:
            report.advice.insert(
                0,
                "A preconditioner came out indefinite, so A or the Schur complement probably is. "
                "Check split and the sign of C, or use method='direct'.",
            )
    report.advice = report.advice or ["Nothing stands out."]
    return report


def _method(K: Sparse, options: dict[str, Any]) -> str:
    return Solver(K, **options)._system.plan.description


def _spectra(
    blocks: Blocks, character: Character, chosen: Options, hermitian: bool, closed: bool
) -> Spectra | None:
    given = chosen.schur_inverse(blocks.m, blocks.B.dtype)
    try:
        with np.errstate(all="ignore"):
            return measure(blocks, character, given, hermitian=hermitian, closed=closed)
    except np.linalg.LinAlgError:  # a preconditioner overflowed
        return None


def _describe_nullspace(
    report: Diagnosis,
    K: Sparse,
    taken: TakenOut,
    units: Array,
    closed: bool,
    spectra: Spectra | None,
) -> None:
    nullity, scope = int(closed), ""
    if K.shape[0] <= _DENSE_ORDER:
        values = svdvals(units[:, None] * K.toarray() * units)
        nullity = int(np.count_nonzero(values <= 1e-13 * values[0]))
    elif spectra is not None and spectra.real:
        nullity += 0 if spectra.schur is None else len(spectra.schur.null)
    else:
        nullity = max(nullity, int(np.count_nonzero(abs(K) @ units == 0)))
        scope = " (only a dual constant and empty rows were sought)"
    nullity += len(taken.empty)
    if taken.border is not None:  # it fixes the constant that the rest leaves free
        nullity, closed = max(nullity - 1, 0), False
    report.nullity, words = nullity, "a constant in the dual unknowns" if closed else "none found"
    if nullity > closed:
        words = f"{nullity} found" + f", among them {words}" * closed
        report.advice.append(
            "K is singular, so b must lie in its range. Look for repeated or empty constraints, "
            "enclosed regions and missing boundary conditions; pass null vectors as nullspace."
        )
    report.findings["null space"] = words + scope


def _describe_obstacle(report: Diagnosis, chosen: Options, hindrance: str) -> None:
    if not isinstance(chosen.preconditioner, str):
        report.method = "an iteration with the given preconditioner"
    elif chosen.may_fall_back or chosen.method == "direct":
        report.method = "a direct factorisation"
    else:
        report.method = "none: these options need a block preconditioner"
    report.findings["method"] = report.method
    report.advice.append(
        f"No block preconditioner applies, since {hindrance}, and a factorisation is costly for a "
        "large K. Pass split if the blocks are not the ones you meant. If A is singular, see "
        "precond.augmented."
    )


def _describe_solve(
    report: Diagnosis, spectra: Spectra | None, found: Analysis, character: Character
) -> None:
    chosen = found.options
    report.findings["method"] = report.method
    if found.pairs:
        report.findings["steps"] = "not predicted: this preconditioner has no Schur approximation"
        return
    if spectra is None:
        report.advice.append("The block preconditioners break down on K: use method='direct'.")
        return
    fit = verdict.describe_spectra(report, spectra)
    form = chosen.form or character.form
    if found.why_direct():
        report.findings["steps"] = "none to predict: K is factorised, whatever these spectra"
    elif form not in FORMS or chosen.method not in ("auto", "gmres", "minres", "symmlq"):
        report.findings["steps"] = (
            "not predicted for this method; the spectra are those of the automatic preconditioners"
        )
    elif chosen.definite and not spectra.real:
        report.advice.append(f"method={chosen.method!r} needs Hermitian blocks: use 'auto'.")
    elif fit:
        verdict.predict(report, spectra, form, definite=chosen.definite)
