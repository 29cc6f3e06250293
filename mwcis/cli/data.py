"""mwcis data"""

import click

from mwcis.bio.inputs.genes.organisms import Organism, organism_named
from mwcis.bio.inputs.resources.cache import Cache
from mwcis.bio.inputs.resources.catalog import Resource, needed_for, resources_of
from mwcis.cli import console
from mwcis.errors import InputError
from mwcis.formats.wording import printable
from mwcis.model.arguments import check_choice
from mwcis.report.terminal import columns, paragraphs

organism_option = click.option(
    "--organism", default="human", metavar="NAME", help="A name such as mouse, or a taxon's number."
)


@click.group(invoke_without_command=True)
@organism_option
@click.pass_context
def data(context: click.Context, organism: str) -> None:
    """List the networks, gene tables and gene sets that mwcis can download.

    MWCIS_CACHE names the folder that keeps them, and MWCIS_MIRROR a folder or an address to get
    them from.
    """
    context.obj = organism
    if context.invoked_subcommand is None:
        console.write(_listing(organism_named(organism), Cache()))


@data.command()
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@click.option("--organism", metavar="NAME", help="A name such as mouse, or a taxon's number.")
@click.option("--update", is_flag=True, help="Download again what is in the cache already.")
@click.pass_obj
def get(default: str, names: tuple[str, ...], organism: str | None, update: bool) -> None:
    """Download ahead of time. A network comes with all that find needs for it; so does: all"""
    chosen, cache = organism_named(organism or default), Cache(console.is_watched())
    known = resources_of(chosen)
    for name in names:
        try:
            check_choice("resource", name.lower(), [*known, "all"])
        except InputError as error:
            raise InputError(f"{error} These are the ones for {chosen.name}.") from None
    wanted = known if "all" in names else [name.lower() for name in names]
    resources = dict.fromkeys(each for name in wanted for each in needed_for(name, chosen))
    for resource in resources:
        if update:
            cache.fetch(resource)
        cache.load(resource)
    console.write("\n".join(printable(str(cache.path(resource))) for resource in resources))


def _listing(organism: Organism, cache: Cache) -> str:
    def state(resource: Resource) -> str:
        path = cache.path(resource)
        return f"{path.stat().st_size / 1e6:.1f} MB" if path.is_file() else "no"

    resources = resources_of(organism).values()
    return paragraphs(
        f"For {organism.name}. The cache is {printable(str(cache.folder))}",
        columns(
            "<><<",
            ["name", "cached", "licence", "please cite"],
            [[each.name, state(each), each.licence, each.citation] for each in resources],
        ),
        columns("<<", ["file", "address"], [[each.file, each.url] for each in resources]),
    )
