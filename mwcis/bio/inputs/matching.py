"""Matching the genes of the data to those of the network, with a log of every name's fate."""

from typing import NamedTuple

from mwcis.bio.inputs.genes import identifiers
from mwcis.bio.inputs.genes.forms import known_forms
from mwcis.bio.inputs.genes.id_map import IdMap
from mwcis.bio.inputs.genes.nomenclature import Kind, Resolved
from mwcis.bio.inputs.genes.organisms import Organism, organism_by_form
from mwcis.bio.inputs.resources.library import Library
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import column_keyword, count
from mwcis.notes import logger

log = logger(__name__)

POOR_MATCH = 0.1
SITES_REMEDY = "Sites need a network of kinases and their sites, written alike in both files."
KINDS = {
    Kind.SYMBOL: "current symbol",
    Kind.IDENTIFIER: "identifier",
    Kind.PREVIOUS: "previous symbol",
    Kind.ALIAS: "other name",
}


class Match(NamedTuple):
    """Of the data's names: the new name of those that get one, and those that are dropped."""

    names: dict[str, str]
    dropped: set[str]
    # How many of the network's genes that reaches.
    matched: int
    translated: dict[str, set[str]]
    resolved: Resolved | None
    # For the names that match only in another form, that form.
    forms: dict[str, str]


class NameSources(NamedTuple):
    """The user's own map comes first, then the organism's gene table, and then the spelling."""

    id_map: IdMap | None
    organism: Organism | None
    library: Library


def match_names(own: set[str], genes: set[str], sources: NameSources) -> Match:
    id_map, organism, library = sources
    translated = {} if id_map is None else id_map.translate(own, genes)
    names = {name: min(found) for name, found in translated.items() if len(found) == 1}
    dropped, rest, resolved = translated.keys() - names.keys(), own - translated.keys(), None
    if organism is None:
        names |= identifiers.pair_up(rest, genes)
        forms = _in_other_forms(rest - names.keys(), names, genes)
        names |= forms
    else:
        resolved = library.nomenclature(organism, rest).resolve(rest)
        dropped |= resolved.ambiguous | resolved.outranked
        names |= resolved.symbols
        rest -= dropped | names.keys()
        names |= identifiers.pair_up(rest, genes.difference(names.values()))
        forms = resolved.forms
    matched = len(genes.intersection(names.values()))
    return Match(names, dropped, matched, translated, resolved, forms)


def _in_other_forms(rest: set[str], names: dict[str, str], genes: set[str]) -> dict[str, str]:
    """The network's gene for some of the unmatched names. Either file may have the odd form."""

    def pairs(odd: set[str], matched: set[str], others: set[str]) -> dict[str, str]:
        forms = known_forms(odd, matched, lambda some: set(identifiers.pair_up(some, others)))
        spelled = identifiers.pair_up(forms.values(), others)
        return {name: spelled[form] for name, form in forms.items() if form in spelled}

    ours = pairs(rest, set(names), genes)
    reached = {*names.values(), *ours.values()}
    theirs = pairs(genes - reached, reached, rest - ours.keys())
    return ours | {name: gene for gene, name in sorted(theirs.items(), reverse=True)}


def log_match(match: Match, own: set[str], genes: set[str], sources: NameSources) -> None:
    """This also refuses a match of nothing."""
    _check(match, own, genes, sources)
    names, translated, resolved = match.names, match.translated, match.resolved
    if resolved is not None:
        _log_symbols(resolved, own - translated.keys())
    log.info(
        "Matched %s of the network's %s (%.0f%%)",
        *(f"{match.matched:,}", count(len(genes), "gene"), 100 * match.matched / len(genes)),
    )
    if match.forms:
        log.info(
            "  read %s in another form, such as %r for %r",
            *(count(len(match.forms), "name"), *min(match.forms.items())),
        )
    direct = names.keys() - translated.keys() - match.forms.keys()
    direct -= resolved.symbols.keys() if resolved else set()
    if respelled := sorted(name for name in direct if names[name] != name):
        log.info(
            "  %s apart from case, spaces, a version or '.0', such as %r for %r",
            *(f"{len(respelled):,}", respelled[0], names[respelled[0]]),
        )
    ambiguous = translated.keys() & match.dropped
    if sources.id_map is not None:
        number = count(len(translated) - len(ambiguous), "name")
        log.info("  translated %s by %s", number, sources.id_map.summary)
    if ambiguous:
        log.info("  dropped %s with several translations", count(len(ambiguous), "name"))
    if resolved is not None and (outside := set(names.values()) - genes):
        log.info("  the network lacks %s of the data", count(len(outside), "known gene"))
    unmatched = own - names.keys() - match.dropped
    if unsure := identifiers.spelled_like(unmatched, genes.difference(names.values())):
        log.warning(
            "Left %s unmatched, for which a file has several spellings: %s. Spell them alike "
            f"in both files, or translate them with {keyword('id_map')}.",
            *(count(len(unsure), "name"), identifiers.examples(unsure)),
        )


def _check(match: Match, own: set[str], genes: set[str], sources: NameSources) -> None:
    matched = genes.intersection(match.names.values())
    is_poor = len(matched) < POOR_MATCH * min(len(genes), len(own))
    if not is_poor and (sources.organism or 2 * len(matched & own) > len(matched)):
        return
    kinds = identifiers.likely_kind(genes), identifiers.likely_kind(own)
    # Few of the measured sites have a known kinase, and no gene table has any.
    are_sites = identifiers.SITES in kinds
    if matched and kinds[1] == identifiers.SITES:
        return
    if not is_poor:
        is_two_species = set(kinds) == {identifiers.HUMAN_SYMBOLS, identifiers.MOUSE_SYMBOLS}
        if is_two_species and sources.id_map is None:
            log.warning(
                "The network seems to have %s, and the table %s. They were matched by "
                "spelling, which misses orthologs such as TP53 and Trp53. Name the table's "
                f"organism with {keyword('organism')}, or give {keyword('id_map', 'FILE')}.",
                *kinds,
            )
        return
    strays = {name for name in own if match.names.get(name) not in genes}
    shown = organism_by_form(own)
    kind = f"identifiers of the {shown.name}" if shown and shown.name not in kinds[1] else kinds[1]
    remedy = SITES_REMEDY if are_sites else _remedy(sources)
    advice = (
        f"The network has {count(len(genes), 'gene')} like "
        f"{identifiers.examples(genes - matched)} (probably {kinds[0]}), and the table "
        f"{len(own):,} like {identifiers.examples(strays)} (probably {kind}). {remedy}"
    )
    if not matched:
        raise InputError(f"The network and the expression table have no gene in common. {advice}")
    log.warning("Only %s in common. %s", count(len(matched), "gene"), advice)


def _remedy(sources: NameSources) -> str:
    if sources.id_map is not None:
        return f"Check that {sources.id_map.name} has a column of each kind."
    first = (
        f"Check that the organism is {sources.organism.name}, translate"
        if sources.organism
        else f"Give {keyword('organism', 'NAME')} to have them mapped, translate"
    )
    return (
        f"{first} them with {keyword('id_map', 'FILE')}, or name other columns with "
        f"{column_keyword()}."
    )


def _log_symbols(resolved: Resolved, names: set[str]) -> None:
    tally = resolved.tally()
    known = ", ".join(count(tally[kind], KINDS[kind]) for kind in Kind if tally[kind])
    log.info(
        "Recognised %s of %s: %s", f"{len(resolved.symbols):,}", count(len(names), "name"), known
    )
    unknown = names - resolved.kinds.keys() - resolved.ambiguous
    others = {
        "dropped %s that can mean several genes": resolved.ambiguous,
        "dropped %s whose gene is there under a better one": resolved.outranked,
        "the gene table lacks %s": unknown,
    }
    for fate, each in others.items():
        if each:
            log.info(f"  {fate}, such as %s", count(len(each), "name"), identifiers.examples(each))
