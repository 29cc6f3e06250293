"""Any figure as SVG or PNG, with the same bytes in every run."""

import hashlib
import io
import re

import numpy as np
from matplotlib.figure import Figure

from mwcis.report.figures.plot import canvas

PRINT_DPI, SCREEN_DPI = 300, 150
# Of zlib's levels, the default takes half as long again and saves little.
PNG_COMPRESSION = 2
MOST_PNG_PIXELS = 25e6


def as_svg(figure: Figure) -> str:
    """One `<svg>` element, fit both for a file and for a page that holds several."""
    buffer = io.StringIO()
    with canvas.fixed_style():
        unstamped = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(buffer, format="svg", dpi=PRINT_DPI, metadata=unstamped)
    svg = buffer.getvalue()
    svg = svg[svg.index("<svg") :]
    # Inside a page, matplotlib's style sheet would apply to the whole page.
    svg = re.sub(r"\s*<defs>\s*<style.*?</style>\s*</defs>", "", svg, count=1, flags=re.DOTALL)
    return _with_own_ids(svg.replace("<svg", '<svg stroke-linejoin="round"', 1))


def _with_own_ids(svg: str) -> str:
    """Start every id with a digest of the picture. Only tags change, never a gene's name."""
    prefix = f"f{hashlib.sha256(svg.encode()).hexdigest()[:10]}-"
    before_id = re.compile(r' id="|url\(#|href="#')
    return re.sub(r"<[^>]*>", lambda tag: before_id.sub(rf"\g<0>{prefix}", tag[0]), svg)


def as_png(figure: Figure, dpi: int = PRINT_DPI) -> bytes:
    """With fewer dots per inch if the figure is as large as a poster."""
    buffer = io.BytesIO()
    dpi = min(dpi, int(np.sqrt(MOST_PNG_PIXELS / figure.get_size_inches().prod())))
    with canvas.fixed_style():
        figure.savefig(
            buffer,
            format="png",
            dpi=dpi,
            metadata={"Software": None},
            pil_kwargs={"compress_level": PNG_COMPRESSION},
        )
    return buffer.getvalue()
