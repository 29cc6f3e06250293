"""mwcis report"""

import logging
import os
from pathlib import Path

import click

import mwcis
from mwcis.bio.results.serialization import RESULT, from_json
from mwcis.cli import console, options
from mwcis.formats.decode import load
from mwcis.report.content.names import PAGE

log = logging.getLogger(__name__)


@click.command()
@click.argument("result")
@options.out_option("The folder to write to; by default that of RESULT.")
def report(result: str, out: Path | None) -> None:
    """Make the report, tables and figures again from a result.json.

    RESULT is the result.json that find --out wrote. The input files are not needed.
    """
    document = load(result)
    out = out or Path(os.path.expanduser(result)).parent
    found = from_json(document.content, document.name)
    if stored_result(out) not in (None, document.content):
        raise mwcis.InputError(
            f"The report of {document.name} would replace another result, {out / RESULT}. "
            "Name another folder with --out."
        )
    from mwcis.report.files import outputs  # Only now is matplotlib worth its time.

    outputs.save(found, out, document.content, progress=console.is_watched())
    announce(out)


def stored_result(folder: Path) -> bytes | None:
    return load(folder / RESULT).content if os.path.isfile(folder / RESULT) else None


def announce(out: Path) -> None:
    log.info("Wrote the report, tables and figures. Open %s", out / PAGE)
