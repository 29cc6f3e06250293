"""The command line's shared options, and how their text becomes values."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from mwcis.formats.decode import Dialect

DEFAULT_TIME_LIMIT = 60.0
# As a contrast, every comparison.
EVERY = "all"
NO_UPPER_SIZE = sys.maxsize
OUT_HELP = "Write a report, tables, figures and Cytoscape files to this folder."


def _parse_size(
    ctx: click.Context, param: click.Parameter, value: str | None
) -> int | tuple[int, int] | None:
    if value is None:
        return None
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


def size_option(noun: str, **settings: Any) -> Callable[[Any], Any]:
    explanation = f"The number of {noun}, a range LOW:HIGH, or 1:all for any size."
    return click.option("-k", metavar="K", callback=_parse_size, help=explanation, **settings)


def parse_sweep(ctx: click.Context, param: click.Parameter, value: str | None) -> range:
    sizes = (1, 0) if value is None else _parse_size(ctx, param, value)
    if value and not (isinstance(sizes, tuple) and sizes[0] <= sizes[1] < NO_UPPER_SIZE):
        raise click.BadParameter(f"{value!r} is not a range of sizes. Give one such as 10:30.")
    assert isinstance(sizes, tuple)
    return range(sizes[0], sizes[1] + 1)


def names_option(name: str, metavar: str, explanation: str) -> Callable[[Any], Any]:
    def split(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> list[str]:
        return [each for value in values for each in value.split(",") if each.strip()]

    explanation += "; with commas, or repeated."
    return click.option(name, multiple=True, metavar=metavar, callback=split, help=explanation)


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


def reading_options(roles: str) -> Callable[[Any], Any]:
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

    return lambda command: _with_options(command, *options)


def selection_options(command: Any) -> Any:
    """The options that choose a part of a file."""
    return _with_options(
        command,
        click.option(
            "--min-confidence",
            metavar="X",
            help="Drop interactions below this score or level (A to E).",
        ),
        click.option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number."),
        click.option(
            "--contrast", metavar="NAME", help="The comparison or cluster; find also takes: all"
        ),
    )


def _with_options(command: Any, *options: Callable[[Any], Any]) -> Any:
    for option in reversed(options):
        command = option(command)
    return command


def take_reading(settings: dict[str, Any]) -> dict[str, Any]:
    """Remove the reading options from `settings`, as keywords for the graph readers."""
    dialect = Dialect(*map(settings.pop, ("delimiter", "decimal", "encoding")))
    return {"columns": settings.pop("columns"), "dialect": dialect}


def out_option(explanation: str) -> Callable[[Any], Any]:
    def parse(ctx: click.Context, param: click.Parameter, value: str | None) -> Path | None:
        if value == "":
            raise click.BadParameter("The name is empty. Name a folder, or . for this one.")
        return None if value is None else Path(os.path.expanduser(value))

    return click.option("--out", metavar="DIR", callback=parse, help=explanation)


json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
seed_option = click.option("--seed", default=0, help="Seed for the random choices.")
time_limit_option = click.option(
    "--time-limit",
    default=DEFAULT_TIME_LIMIT,
    metavar="SECONDS",
    help="Stop so long after the reading, with the best answer so far.",
)
