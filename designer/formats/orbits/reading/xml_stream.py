"""The keywords of messages in XML, read as a stream and without expanding entities."""

from collections.abc import Iterator
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from designer.formats.orbits.reading.fields import damaged
from designer.formats.orbits.reading.limits import check_limit
from designer_core.errors import DesignerError

_CHUNK = 2**20
_OTHER_MESSAGES = frozenset(("OPM", "OEM", "OCM", "APM", "AEM", "ACM", "TDM", "CDM", "RDM"))


class _Collector(ContentHandler):
    def __init__(self, keywords: frozenset[str], containers: frozenset[str]) -> None:
        super().__init__()
        self.parser = DefusedExpatParser(forbid_entities=True, forbid_external=True)
        self.parser.setContentHandler(self)
        self.finished: list[dict[str, tuple[int, str]]] = []
        self._keywords, self._containers = keywords, containers
        self._message: dict[str, tuple[int, str]] = {}
        self._text: list[str] = []
        self._depth = self._foreign = 0

    @property
    def line(self) -> int:
        return self.parser.getLineNumber() or 1

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._depth += 1
        check_limit(self._depth, "levels of nesting")
        self._foreign += name.rpartition(":")[2].upper() in _OTHER_MESSAGES
        self._text.clear()

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        self._depth -= 1
        key = name.rpartition(":")[2].upper()
        self._foreign -= key in _OTHER_MESSAGES
        if key in self._keywords and not self._foreign:
            self._message[key] = self.line, "".join(self._text).strip()
        elif self._message and (key in self._containers or not self._depth):
            self.finished.append(self._message)
            self._message = {}


def xml_messages(
    text: str, keywords: frozenset[str], containers: frozenset[str]
) -> Iterator[dict[str, tuple[int, str]]]:
    """For each message, the line and value of those of `keywords` that it has.

    A message ends with any of the elements named in `containers`. All names are in capitals.
    """
    collector = _Collector(keywords, containers)
    # A declaration must come first, so blank lines above it move below it to keep their numbers.
    body = text.lstrip()
    blank_lines = text[: len(text) - len(body)].count("\n")
    body = body.replace(">", ">" + "\n" * blank_lines, 1)
    try:
        for at in range(0, len(body), _CHUNK):
            collector.parser.feed(body[at : at + _CHUNK])
            yield from collector.finished
            collector.finished.clear()
        collector.parser.close()
        yield from collector.finished
    except SAXParseException as error:
        raise damaged(error.getLineNumber() or 1, f"it is not XML ({error.getMessage()})") from None
    except DefusedXmlException:
        raise DesignerError(
            f"line {collector.line}: XML entities are never expanded. Remove the DOCTYPE."
        ) from None
