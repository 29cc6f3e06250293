"""XML as a tree of elements, within the limits and with no entity expanded."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl, Locator

import defusedxml.sax

from mwcis.errors import InputError, keyword
from mwcis.formats.decode import Document
from mwcis.formats.limits import DEEPEST_NESTING

DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding=["'](?!utf)([\w.-]+)""", re.IGNORECASE)


@dataclass(slots=True)
class Element:
    """`tag` is without its prefix. `file` and `line` say where it is."""

    tag: str
    file: str
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def all(self, tag: str) -> Iterator["Element"]:
        return (child for child in self.children if child.tag == tag)

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            yield child
            yield from child.descendants()

    def required(self, attribute: str) -> str:
        if not self.attributes.get(attribute):
            raise self.error(f"<{self.tag}> has no {attribute!r}. Add it, or remove the element.")
        return self.attributes[attribute]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: {message}")


def root_signature(tag: str) -> str:
    """A pattern for the start of a file with this root."""
    return (
        rf"(?s)\s*+(<\?.*?\?>\s*+|<!--.*?-->\s*+|<!DOCTYPE([^>\[]|\[.*?\])*+>\s*+)*+<(\w+:)?{tag}\b"
    )


class _Tree(ContentHandler):
    """Unlike ElementTree, SAX gives line numbers, and takes a prefix that is not declared."""

    _locator: Locator

    def __init__(self, file: str) -> None:
        self.path, self.text = [Element("", file, 0, {})], list[str]()

    def here(self, tag: str = "") -> Element:
        return Element(tag, self.path[0].file, self._locator.getLineNumber() or 0, {})

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = self.here(name.rpartition(":")[2])
        if len(self.path) > DEEPEST_NESTING:
            raise element.error(
                f"the XML is nested over {DEEPEST_NESTING} levels deep. Export a flat graph."
            )
        element.attributes.update(attrs.items())
        self.path[-1].children.append(element)
        self.path.append(element)
        self.text.clear()

    def characters(self, content: str) -> None:
        self.text.append(content)

    def endElement(self, name: str) -> None:
        self.path.pop().text = "".join(self.text).strip()
        self.text.clear()

    def skippedEntity(self, name: str) -> NoReturn:
        raise self.here().error(
            f"mwcis does not expand XML entities such as {name!r}. Write out its text instead."
        )


def read_xml(document: Document) -> Element:
    tree = _Tree(document.name)
    try:
        # Every KGML file names an external DTD. SAX never fetches it.
        defusedxml.sax.parse(io.StringIO(_text(document)), tree, forbid_external=False)
    except defusedxml.EntitiesForbidden as entity:
        tree.skippedEntity(entity.name)
    except (SAXParseException, UnicodeError) as error:
        raise InputError(
            f"{document.name} is not well-formed XML ({error}). "
            "Check that the file is complete, or export it again."
        ) from None
    return tree.path[0].children[0]


def _text(document: Document) -> str:
    declared = DECLARED_ENCODING.match(document.content)
    if not declared or document.dialect.encoding:
        return document.text.lstrip()
    encoding = declared[1].decode()
    try:
        return document.content.decode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"{document.name} declares the encoding {encoding!r} but cannot be read in it. "
            f"Name the right one with {keyword('encoding')}."
        ) from None
