"""A Markdown table for each study of speed or memory, from whatever has been measured."""

from collections.abc import Callable, Iterator

from .contestants import BUSY, DISTRIBUTED, HYPRE, LARGER, ONE_THREAD, OURS, PERMUTED
from .experiments import CHANGES
from .phases import PHASES
from .table import Row, grid

RESTART = 60  # steps; flexible GMRES keeps two vectors in single precision for each
Cells = dict[str, str]


def _threads(row: Row) -> Cells:
    ours, one = row.finished(OURS), row.finished(ONE_THREAD)
    rates = [row.figures["streaming"][threads]["rate"] / 1e9 for threads in ("one", "all")]
    return {
        "One thread, s": f"{one.seconds:.3g}",
        "All threads, s": f"{ours.seconds:.3g}",
        "Speed-up": f"{one.seconds / ours.seconds:.2f}",
        "Streaming, GB/s": "{:.1f} and {:.1f}".format(*rates),
        "Its speed-up": f"{rates[1] / rates[0]:.2f}",
    }


def _small(row: Row) -> Cells:
    cells = {}
    for size, title in (("tiny", "About 1,000"), ("modest", "About 10,000")):
        found = row.figures["small"][size]
        cells[title] = f"{found['unknowns']:,}"
        cells[f"{title}, ms"] = f"{1e3 * found['all']:.1f} ({1e3 * found['one']:.1f})"
    return cells


def _slowed(variant: str) -> Callable[[Row], Cells]:
    def cells(row: Row) -> Cells:
        ours, other = row.finished(OURS), row.finished(variant)
        return {
            "As usual, s": f"{ours.seconds:.3g} ({ours.steps})",
            f"{variant.capitalize()}, s": f"{other.seconds:.3g} ({other.steps})",
            "Ratio": f"{other.seconds / ours.seconds:.2f}",
        }

    return cells


def _distributed(row: Row) -> Cells:
    ours, peer = row.finished(DISTRIBUTED), row.finished(HYPRE)
    return {
        "Unknowns": f"{ours.unknowns:,}",
        "petsc.solve, s": f"{ours.seconds:.3g} ({ours.steps}, {ours.memory / 1e6:,.0f} MB)",
        "By hand, s": f"{peer.seconds:.3g} ({peer.steps}, {peer.memory / 1e6:,.0f} MB)",
        "Ratio": f"{ours.seconds / peer.seconds:.2f}",
    }


def _memory(row: Row) -> Cells:
    ours = row.finished(OURS)
    basis = (min(ours.steps, RESTART) + 1) * row.vector_bytes
    return {
        "K in CSR, MB": f"{row.matrix_bytes / 1e6:.0f}",
        "Basis at most, MB": f"{basis / 1e6:.0f}",
        "Peak added, MB": f"{ours.memory / 1e6:.0f}",
        "Peak / K": f"{ours.memory / row.matrix_bytes:.2f}",
        "Peak / (3 K + basis)": f"{ours.memory / (3 * row.matrix_bytes + basis):.2f}",
    }


def _scaling(row: Row) -> Cells:
    both = row.finished(OURS), row.finished(LARGER)

    def growth(values: list[float], style: str) -> str:
        return f"{values[0]:{style}} to {values[1]:{style}} ({values[1] / values[0]:.2f})"

    return {
        "Unknowns": growth([run.unknowns for run in both], ","),
        "µs for each": growth([1e6 * run.seconds / run.unknowns for run in both], ".2f"),
        "Bytes for each": growth([run.memory / run.unknowns for run in both], ".0f"),
        "Iterations": growth([run.steps for run in both], "d"),
    }


def _update(row: Row) -> Cells:
    found = row.figures["update"]["this"]
    cells = {"New set-up, s": f"{found['setup']:.3g}"}
    for name in CHANGES:
        change = found[name]
        cells[f"Update, {name}"] = f"{change['seconds'] / found['setup']:.2f}"
        cells[f"With a solve, {name}"] = "{:.2f} ({} and {})".format(
            change["with solve"], *change["steps"]
        )
    return cells


def _columns(row: Row) -> Cells:
    found = row.figures["columns"]["this"]
    return {
        title: "{:.3g} / {:.3g} = {:.2f}".format(*found[key], found[key][0] / found[key][1])
        for key, title in (("solver", "One Solver, set-up excluded"), ("solve", "Through fs.solve"))
    }


def _phases(row: Row) -> Cells:
    seconds = row.figures["phases"]["this"]
    total = sum(seconds.values())
    return {"Seconds": f"{total:.3g}"} | {name: f"{seconds[name] / total:.0%}" for name in PHASES}


# For each study: its heading, its cells and its legend.
STUDIES = {
    "threads": (
        "Threads",
        _threads,
        "Set-up included. Streaming is with one thread and with all, right after the runs.",
    ),
    "small": (
        "Small systems",
        _small,
        "Unknowns, and the median of repeated calls with all threads (with one).",
    ),
    "busy": (
        "A busy machine",
        _slowed(BUSY),
        "Another process spins for each core. Iterations are in brackets.",
    ),
    "permuted": (
        "A random symmetric permutation",
        _slowed(PERMUTED),
        "Iterations are in brackets.",
    ),
    "distributed": (
        "On PETSc and MPI",
        _distributed,
        "fastsaddle.petsc.solve with no hints, and the hand-configured hypre peer, on the same "
        "ranks and partition (iterations, peak memory added). The ratio is our time over the "
        "peer's.",
    ),
    "memory": (
        "Memory",
        _memory,
        f"The basis is counted as two single-precision vectors an iteration, up to {RESTART}.",
    ),
    "scaling": ("Scaling", _scaling, "From this size to the next, with the ratio in brackets."),
    "update": (
        "Solver.update",
        _update,
        "Times as shares of those with a new set-up. The iterations after either are in "
        "brackets. A smooth field multiplies or divides A and C by up to {slight:g} (slight) or "
        "{great:g} (great).".format(**CHANGES),
    ),
    "columns": (
        "Eight right-hand sides",
        _columns,
        "Median seconds together / one by one, for random loads. One by one through fs.solve is "
        "eight times one call.",
    ),
    "phases": (
        "Time by phase",
        _phases,
        "The first phase has all of the set-up but multigrid, and the last all of the solve but "
        "the Krylov method.",
    ),
}


def sections(rows: dict[str, Row], studies: list[str]) -> Iterator[str]:
    for study in studies:
        heading, cells, legend = STUDIES[study]
        measured, missing = {}, []
        for system, row in rows.items():
            try:
                measured[system] = cells(row)
            except KeyError:
                missing.append(system)
        if measured:
            note = f" No result for {', '.join(missing)}." if missing else ""
            yield f"## {heading}\n\n{grid(measured)}\n\n{legend}{note}"
