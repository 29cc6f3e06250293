"""The table of commands. Each is in the module of its name, which is loaded when it is needed."""

from importlib import import_module
from typing import Any

import click

import mwcis
from mwcis.cli import console
from mwcis.cli.flags import as_flag
from mwcis.errors import spelling_keywords
from mwcis.runtime.signals import sigterm_as_ctrl_c

COMMANDS = ("activities", "data", "demo", "find", "inspect", "report", "solve", "treewidth")


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return getattr(import_module(f"mwcis.cli.{name}"), name) if name in COMMANDS else None

    def main(self, *arguments: Any, **settings: Any) -> Any:
        with console.messages_shown(), console.shortages_explained(), spelling_keywords(as_flag):
            return super().main(*arguments, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        with console.failures_explained(), sigterm_as_ctrl_c():
            return super().invoke(ctx)


@click.group(
    cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@click.version_option(mwcis.__version__)
def main() -> None:
    """Find the best connected set of k genes or nodes, and prove that it is the best.

    To see it work, run: mwcis demo
    """
