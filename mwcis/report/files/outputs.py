"""The files of an output folder, by name."""

import os
from collections.abc import Mapping
from pathlib import Path

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.bio.results.serialization import RESULT, full_json, joined_json
from mwcis.report.content import names, overview, regulators
from mwcis.report.figures import gallery
from mwcis.report.figures.plot.canvas import Picture
from mwcis.report.figures.plot.export import PRINT_DPI, SCREEN_DPI, as_png, as_svg
from mwcis.report.files import cytoscape, tables
from mwcis.report.files.folder import check_losses, write_folder
from mwcis.report.files.processes import drawn
from mwcis.report.html import page


def save(
    found: Analysis | Analyses,
    folder: str | os.PathLike[str],
    result: bytes | None = None,
    *,
    jobs: int | None = None,
    progress: bool = False,
) -> None:
    """`result` is the result.json that `found` was read from, which then stays as it is."""
    path = Path(os.path.expanduser(folder))
    analyses = found.values() if isinstance(found, Analyses) else [found]
    inputs = {
        source: checksum
        for analysis in analyses
        if analysis.provenance is not None
        for source, checksum in analysis.provenance.input_files.items()
    }
    check_losses(path, inputs, is_several=isinstance(found, Analyses))
    files = _of_several(found, jobs, progress) if isinstance(found, Analyses) else _of_one(found)
    write_folder(path, files | ({RESULT: result} if result else {}))


def _of_several(analyses: Analyses, jobs: int | None, progress: bool) -> dict[str, bytes]:
    reports = dict(
        zip(analyses, drawn(_of_one, list(analyses.values()), jobs, progress), strict=True)
    )
    results = {name: own[RESULT].decode().rstrip() for name, own in reports.items()}
    folders, pictures = names.folder_names(analyses), gallery.overview_pictures(analyses)
    svgs = {name: as_svg(picture) for name, picture in pictures.items()}
    texts = {
        RESULT: joined_json(analyses, results) + "\n",
        names.PAGE: page.overview_html(analyses, pictures, svgs),
        "comparisons.tsv": tables.comparisons_tsv(analyses, folders),
    }
    if (activities := analyses.regulators) is not None:
        texts["regulators.tsv"] = tables.frame_tsv(activities)
    if not (activities := overview.pathway_activities(analyses)).empty:
        texts["pathways.tsv"] = tables.frame_tsv(activities)
    files = _encoded(texts, pictures, svgs, PRINT_DPI)
    for comparison, own in reports.items():
        files |= {f"{folders[comparison]}/{name}": content for name, content in own.items()}
    return files


def _of_one(analysis: Analysis) -> dict[str, bytes]:
    result = full_json(analysis)  # First, since it refuses an analysis that can have no report.
    pictures = gallery.pictures(analysis)
    svgs = {name: as_svg(picture) for name, picture in pictures.items()}
    texts = {
        RESULT: result + "\n",
        names.PAGE: page.report_html(analysis, pictures, svgs),
        "modules.tsv": tables.modules_tsv(analysis),
        "genes.tsv": tables.genes_tsv(analysis),
        "edges.tsv": tables.edges_tsv(analysis),
        "modules.gmt": tables.modules_gmt(analysis),
        "background.txt": tables.background_list(analysis),
    }
    if analysis.sweep:
        texts["sweep.tsv"] = tables.sweep_tsv(analysis)
    if analysis.regulators is not None:
        texts["regulators.tsv"] = tables.frame_tsv(analysis.regulators)
    if analysis.pathways is not None:
        texts["pathways.tsv"] = tables.frame_tsv(analysis.pathways)
    if analysis.gene_sets:
        texts["enrichment.tsv"] = tables.enrichment_tsv(analysis)
    for number, module in enumerate(analysis.modules, 1):
        name = names.module_name(number)
        title = ": ".join(filter(None, [name, regulators.title(module)]))
        texts[f"{name}.cx2"] = cytoscape.cx2(module, title)
        texts[f"{name}.graphml"] = cytoscape.graphml(module)
    # PNG for print would take a fifth of the time of many reports, and SVG serves for that.
    is_of_several = analysis.provenance is not None and analysis.provenance.contrast is not None
    return _encoded(texts, pictures, svgs, SCREEN_DPI if is_of_several else PRINT_DPI)


def _encoded(
    texts: Mapping[str, str], pictures: Mapping[str, Picture], svgs: Mapping[str, str], dpi: int
) -> dict[str, bytes]:
    return {
        **{name: text.encode() for name, text in texts.items()},
        **{f"{name}.svg": svg.encode() for name, svg in svgs.items()},
        **{f"{name}.png": as_png(picture, dpi) for name, picture in pictures.items()},
    }
