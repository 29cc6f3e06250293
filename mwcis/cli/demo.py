"""mwcis demo"""

import logging
import shlex
from pathlib import Path

import click

from mwcis.bio.demo import write_study
from mwcis.cli import options
from mwcis.cli.find import analyse
from mwcis.cli.report import stored_result
from mwcis.errors import InputError

log = logging.getLogger(__name__)


@click.command()
@click.argument("folder", metavar="[DIR]", default="mwcis-demo")
@options.out_option(options.OUT_HELP)
@options.json_option
def demo(folder: str, out: Path | None, as_json: bool) -> None:
    """Simulate a study and find its planted module.

    Writes a network and an expression table to DIR (default: mwcis-demo), and runs find on them.
    """
    if out is not None and (stored := stored_result(out)) and b'"planted": [' not in stored:
        raise InputError(
            f"{out} holds the result of a real study, which the demo's would delete. "
            "Choose another folder."
        )
    network, expression, planted = write_study(Path(folder))
    files = str(network), str(expression)
    out_arguments = [] if out is None else ["--out", str(out)]
    log.info("Simulated a study with a planted module of %d genes. Running:", len(planted))
    log.info("  %s", shlex.join(["mwcis", "find", *files, *out_arguments]))
    analyse(*files, out, as_json, planted, time_limit=options.DEFAULT_TIME_LIMIT)
