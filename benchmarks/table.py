"""Markdown tables, printed row by row, so that a run's output can go into the docs as it is."""

from benchmarks.measure import Run

NAME_WIDTH = 38
CELL_WIDTH = 9


class Table:
    def __init__(self, *headings: str) -> None:
        self.widths = [NAME_WIDTH, *(max(len(heading), CELL_WIDTH) for heading in headings)]
        self.row("Case", *headings)
        self.row("-" * NAME_WIDTH, *(":".rjust(width, "-") for width in self.widths[1:]))

    def row(self, name: object, *cells: str) -> None:
        padded = (cell.rjust(width) for cell, width in zip(cells, self.widths[1:], strict=True))
        print(f"| {name!s:{NAME_WIDTH}} | {' | '.join(padded)} |", flush=True)


def time_to_proof(run: Run) -> str:
    return f"{run.seconds:.3f}" if run.proved else f"> {run.seconds:.1f}"


def memory(run: Run) -> str:
    return f"{run.megabytes:.0f}"


def gap(run: Run) -> str:
    return "proved" if run.proved else f"{run.gap:.1%}"


def time_ratio(numerator: Run, denominator: Run) -> str:
    """The ratio of the times to a proof, of which a run without one gives only a limit."""
    if not (numerator.proved or denominator.proved):
        return "unknown"
    relation = "> " if not numerator.proved else "< " if not denominator.proved else ""
    return f"{relation}{numerator.seconds / denominator.seconds:,.1f}"
