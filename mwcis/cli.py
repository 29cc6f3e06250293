"""The command line: arguments in, text out."""

import io
import logging
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import click

import mwcis
from mwcis.formats.decode import Dialect
from mwcis.formats.edges import read_graph, read_structure
from mwcis.formats.pace import td_text
from mwcis.methods import METHODS
from mwcis.report import records, text

BAD_INPUT, NO_SET, INTERRUPTED = 2, 3, 130
DEFAULT_TIME_LIMIT = 60.0
NO_UPPER_SIZE = sys.maxsize

log = logging.getLogger("mwcis")


class Messages(logging.Handler):
    """Writes the account of the input, warnings and errors to standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = f"{record.levelname.title()}: " if record.levelno > logging.INFO else ""
        click.echo(prefix + text.printable(record.getMessage()), err=True)


class Commands(click.Group):
    """Ends every expected failure with a message and its exit code, not a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        # A console that cannot show a gene's name must not lose the whole answer.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        with _messages_shown():
            try:
                return super().invoke(ctx)
            except (mwcis.InfeasibleError, mwcis.NoSolutionFound) as error:
                _fail(NO_SET, error)
            except mwcis.InputError as error:
                _fail(BAD_INPUT, error)
            except KeyboardInterrupt:
                log.info("Interrupted.")
                sys.exit(INTERRUPTED)


@contextmanager
def _messages_shown() -> Iterator[None]:
    handler, level = Messages(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _fail(code: int, error: Exception) -> NoReturn:
    log.error("%s", error)
    sys.exit(code)


def _print_answer(compute: Callable[[], Any], render: Callable[[Any], str]) -> None:
    """Print the answer or, after Ctrl-C, the best one so far."""

    def show(answer: Any) -> None:
        click.echo(err=True)
        click.echo(render(answer))

    try:
        show(compute())
    except mwcis.Interrupted as stop:
        if stop.result is not None:
            show(stop.result)
        raise


def _parse_size(ctx: click.Context, param: click.Parameter, value: str) -> int | tuple[int, int]:
    low, colon, high = value.partition(":")
    try:
        if high.lower() == "all":
            return int(low), NO_UPPER_SIZE
        return (int(low), int(high)) if colon else int(low)
    except ValueError:
        raise click.BadParameter(
            f"{value!r} is not a size. Give a whole number such as 15, a range such as 10:30, "
            "or 1:all for any size."
        ) from None


def _size_option(noun: str, **settings: Any) -> Callable[[Any], Any]:
    explanation = f"The number of {noun}, a range LOW:HIGH, or 1:all for any size."
    return click.option("-k", metavar="K", callback=_parse_size, help=explanation, **settings)


def _parse_sweep(ctx: click.Context, param: click.Parameter, value: str | None) -> range:
    sizes = (1, 0) if value is None else _parse_size(ctx, param, value)
    if value and not (isinstance(sizes, tuple) and sizes[0] <= sizes[1] < NO_UPPER_SIZE):
        raise click.BadParameter(f"{value!r} is not a range of sizes. Give one such as 10:30.")
    assert isinstance(sizes, tuple)
    return range(sizes[0], sizes[1] + 1)


def _genes_option(name: str, explanation: str) -> Callable[[Any], Any]:
    def split(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> list[str]:
        return [gene for value in values for gene in value.split(",") if gene.strip()]

    explanation += "; with commas, or repeated."
    return click.option(name, multiple=True, metavar="GENES", callback=split, help=explanation)


def _parse_columns(
    ctx: click.Context, param: click.Parameter, values: tuple[str, ...]
) -> dict[str, str] | None:
    columns: dict[str, str] = {}
    for value in values:
        role, _, name = value.partition("=")
        role = role.strip().lower()
        if not role or not name:
            raise click.BadParameter(
                f"{value!r} is not ROLE=NAME. Give a role and a column's name or number, "
                "such as source=TF or gene=2."
            )
        if columns.setdefault(role, name) != name:
            raise click.BadParameter(f"{role!r} is given two columns. Keep one.")
    return columns or None


def _reading_options(roles: str) -> Callable[[Any], Any]:
    """The options that say how to read a file, where its content does not."""
    options = (
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="ROLE=NAME",
            callback=_parse_columns,
            help=f"The name or number of a column; repeatable. Roles: {roles}.",
        ),
        click.option("--delimiter", metavar="NAME", help="tab, comma, semicolon or space."),
        click.option("--decimal", metavar="NAME", help="The decimal mark: point or comma."),
        click.option("--encoding", metavar="NAME", help="Such as utf-8, utf-16 or cp1252."),
    )

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _take_reading(settings: dict[str, Any]) -> dict[str, Any]:
    """Remove the reading options from `settings`, as keywords for the graph readers."""
    dialect = Dialect(*map(settings.pop, ("delimiter", "decimal", "encoding")))
    return {"columns": settings.pop("columns"), "dialect": dialect}


json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
seed_option = click.option("--seed", default=0, help="Seed for the random choices.")
time_limit_option = click.option(
    "--time-limit",
    default=DEFAULT_TIME_LIMIT,
    metavar="SECONDS",
    help="Stop then, with the best answer so far.",
)


@click.group(
    cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@click.version_option(package_name="mwcis")
def main() -> None:
    """Find the best connected set of k genes or nodes, and prove that it is the best.

    To see it work, run: mwcis demo
    """


@main.command()
@click.argument("network")
@click.argument("expression")
@_size_option("genes", default="15")
@click.option("--scoring", default="consistent", metavar="NAME", help="consistent, ggea or nodes.")
@click.option("--modules", default=1, metavar="N", help="How many modules to find.")
@click.option("--max-overlap", default=0, metavar="N", help="The genes that two modules may share.")
@click.option("--permutations", default=199, metavar="N", help="The most shuffles; 0 for no test.")
@click.option("--shuffle", metavar="WHAT", help="genes, labels or signs: the null hypothesis.")
@click.option("--stability", default=0, metavar="N", help="Re-solves on disturbed data.")
@click.option("--sweep", metavar="LOW:HIGH", callback=_parse_sweep, help="Also solve each size.")
@_genes_option("--include", "Genes that the module must hold")
@_genes_option("--exclude", "Genes that it must not hold")
@click.option("--rooted", is_flag=True, help="One gene has to reach all others along the arrows.")
@_genes_option("--roots", "Genes that may be that root, such as FOXA2 or FOXA2:down")
@click.option("--keep-unmeasured", is_flag=True, help="Keep unmeasured genes, as connectors.")
@click.option("--groups", metavar="FILE", help="Each sample's group, if EXPRESSION is a matrix.")
@click.option("--compare", metavar="CASE:CONTROL", help="The two groups to compare.")
@click.option("--blocks", metavar="FILE", help="Each sample's pair or batch.")
@click.option("--jobs", type=int, metavar="N", help="Cores for the shuffles; all by default.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the shuffles on this Dask cluster.")
@click.option(
    "--min-confidence", metavar="X", help="Drop interactions below this score or level (A to E)."
)
@click.option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number.")
@click.option("--contrast", metavar="NAME", help="The comparison or cluster, if there are several.")
@click.option("--id-map", metavar="FILE", help="The table's identifiers beside the network's.")
@_reading_options(
    "source, target, sign, confidence, references, node; "
    "gene, log2fc, p, padj, stat, mean, contrast"
)
@time_limit_option
@seed_option
@json_option
def find(network: str, expression: str, as_json: bool, **settings: Any) -> None:
    """Find the most deregulated module in a gene network.

    NETWORK is a database's export, an edge list (source, target, sign), SIF, GraphML or CX2.
    EXPRESSION is a result table from limma, DESeq2, edgeR, Seurat or Scanpy, as text or a
    workbook, a ranked list, or a sample matrix with --groups. Either may be - for standard input.
    """
    from mwcis import bio  # Only the commands that need pandas and SciPy wait for them.

    _print_answer(
        lambda: bio.find_modules(network, expression, progress=sys.stderr.isatty(), **settings),
        records.analysis_json if as_json else text.analysis_text,
    )


@main.command()
@click.argument("graph")
@_size_option("nodes", required=True)
@click.option("--scores", metavar="FILE", help="Node scores, in two columns: node, score.")
@click.option("--method", default="auto", metavar="NAME", help=f"One of {', '.join(METHODS)}.")
@click.option(
    "--objective",
    default="induced",
    metavar="NAME",
    help="induced counts the edges inside the set; incident, all that touch it.",
)
@_reading_options("source, target, weight; node, score")
@time_limit_option
@seed_option
@json_option
def solve(
    graph: str, scores: str | None, k: int | tuple[int, int], as_json: bool, **settings: Any
) -> None:
    """Find the heaviest connected set of nodes in a weighted graph.

    GRAPH is an edge list (source, target, weight), GraphML, Matrix Market, DIMACS .stp or PACE
    .gr, or - for standard input. With heinz's files, give the node list as --scores.
    """
    G = read_graph(graph, scores, **_take_reading(settings))
    if isinstance(k, tuple) and k[1] == NO_UPPER_SIZE:
        k = k[0], max(k[0], len(G))
    _print_answer(
        lambda: mwcis.solve(G, k, progress=sys.stderr.isatty(), **settings),
        records.result_json if as_json else text.result_text,
    )


@main.command()
@click.argument("graph")
@_reading_options("source, target")
def treewidth(graph: str, **settings: Any) -> None:
    """Print a tree decomposition by the min-fill heuristic, as a PACE .td.

    GRAPH is a PACE .gr, or any file that solve reads.
    """
    G = read_structure(graph, **_take_reading(settings))
    found = mwcis.tree_decomposition(G)
    log.info("Width %d, which is an upper bound on the treewidth.", found.width)
    click.echo(td_text(list(G), found.bags, found.parent))


@main.command()
@click.argument("folder", metavar="[DIR]", default="mwcis-demo")
@json_option
def demo(folder: str, as_json: bool) -> None:
    """Simulate a study and find its planted module.

    Writes a network and an expression table to DIR (default: mwcis-demo), and runs find on them.
    """
    from mwcis import bio
    from mwcis.bio.demo import write_study

    network, expression, planted = write_study(Path(folder))
    log.info("Simulated a study with a planted module of %d genes. Running:", len(planted))
    log.info("  %s", shlex.join(["mwcis", "find", str(network), str(expression)]))

    def render(analysis: Any) -> str:
        if as_json:
            return records.analysis_json(analysis, planted)
        return f"{text.analysis_text(analysis)}\n{text.recovery_text(analysis, planted)}"

    _print_answer(
        lambda: bio.find_modules(
            network, expression, time_limit=DEFAULT_TIME_LIMIT, progress=sys.stderr.isatty()
        ),
        render,
    )
