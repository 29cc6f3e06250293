"""Comments at the end of the rows of an edge list or a list of scores."""

import re
from dataclasses import replace

from mwcis.formats.decode import Document

# A name may hold a #, as "Sample #2" does. So a comment follows a number, or has a space after its
# mark and no tab in it.
COMMENT = re.compile(
    r'(?P<row>[^#%\n][^#\n]*?[ \t,;][-+]?[\d.]+(?:[eE][-+]?\d+)?)[ \t,;]*+#(?![^"\n]*"[\t,;]).*'
    r'|(?P<words>[^#%\n][^#\n]*?)[ \t]++# [^\t"\n]*'
)
LONGEST_ROW = 1000


def without_end_comments(document: Document) -> Document:
    """The document itself, unless its first lines have such a comment.

    A cell that starts with # stays if the first row has a heading for it.
    """
    if document.kind != "text" or "#" not in document.start:
        return document
    lines = document.start.split("\n")
    first = next((x for x in lines if x.strip() and not x.lstrip().startswith(("#", "%"))), "")
    width = _separators(_row(first))

    def cut(line: str) -> str:
        return row if (row := _row(line)) is line or _separators(row) >= width else line

    if all(cut(line) is line for line in lines):
        return document
    text = "\n".join(map(cut, document.text.split("\n")))
    return Document(document.name, text.encode(), replace(document.dialect, encoding="utf-8"))


def _row(line: str) -> str:
    found = 0 < line.find("#") < LONGEST_ROW and COMMENT.fullmatch(line)
    row = found and (found["row"] or found["words"])
    return row if row and not row.count('"') % 2 else line


def _separators(row: str) -> int:
    return next(filter(None, map(row.strip().count, "\t;,")), len(row.split()) - 1)
