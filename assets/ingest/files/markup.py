"""XML and HTML: parsed within limits, with line numbers, and without following entities."""

import io
import re
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXException

from bs4 import BeautifulSoup
from defusedxml import DefusedXmlException
from defusedxml.sax import parse

from assets.ingest.files import limits
from assets.ingest.problems import Refusal


@dataclass(slots=True)
class Element:
    tag: str
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["Element"]:
        """Descendants with this tag, whatever their namespace."""
        return [found for child in self.children for found in ([child] if child.tag == tag else child.all(tag))]

    def value(self, tag: str) -> str | None:
        found = self.all(tag)
        return (found[0].text.strip() or None) if found else None


class _Builder(ContentHandler):
    def __init__(self) -> None:
        super().__init__()
        self.open = [Element("", 0, {})]

    def setDocumentLocator(self, locator: Any) -> None:
        self.locator = locator

    def startElement(self, name: str, attrs: Any) -> None:
        if len(self.open) > limits.XML_DEPTH:
            raise Refusal(f"its XML is nested more than {limits.XML_DEPTH} deep; download it again")
        element = Element(name.rpartition(":")[2], self.locator.getLineNumber(), dict(attrs))
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        if not self.open[-1].children:
            self.open[-1].text += content


def is_markup(text: bytes) -> bool:
    return (
        re.match(rb"\s*<(\?xml|!|html|head|body|(\w+:)?(feed|entry|Error|OASISReport)\b)", text[:500], re.I) is not None
    )


def parse_markup(text: bytes) -> Element:
    """`text` is UTF-8, whatever its declaration says."""
    if re.search(rb"<(!doctype html|html|body)\b", text[:2000], re.I):
        title = BeautifulSoup(text[:20000].decode(errors="replace"), "html.parser").find(["title", "h1"])
        said = f" ({title.get_text().strip()[:200]!r})" if title else ""
        raise Refusal(f"it is a web page{said}, not data; the download probably failed, so fetch it again")
    if len(text) > limits.XML_BYTES:
        raise Refusal(f"it is more than {limits.XML_BYTES // limits.MIB} MiB of XML; download a shorter period")
    builder = _Builder()
    try:
        parse(io.BytesIO(re.sub(rb"^(\s*)<\?xml [^>]*\?>", rb"\1", text, count=1)), builder, forbid_dtd=True)
    except DefusedXmlException:
        raise Refusal("its XML declares a document type or entities, which are never followed; remove them") from None
    except SAXException as error:
        raise Refusal(f"its XML is damaged ({str(error).removeprefix('<unknown>:')}); download it again") from None
    return builder.open[0]
