"""XML, read with entities and the network off, and the small elements that a DCC is made of."""

from collections.abc import Iterable
from io import BytesIO
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from service.errors import InvalidInput

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si", "ds": "http://www.w3.org/2000/09/xmldsig#"}
ROOT = f"{{{NAMESPACES['dcc']}}}digitalCalibrationCertificate"

Element = Any
_DECLARED = {prefix: NAMESPACES[prefix] for prefix in ("dcc", "si")}
dcc = ElementMaker(namespace=NAMESPACES["dcc"], nsmap=_DECLARED)
si = ElementMaker(namespace=NAMESPACES["si"], nsmap=_DECLARED)


def parse(content: bytes) -> Element:
    """The root of a DCC. Its sensitivities can be one text of over 10 MB, which needs `huge_tree`.

    That also lifts the limits on entities, so a document type is refused first, with the limits still on.
    """
    safely = {"resolve_entities": False, "no_network": True, "load_dtd": False, "remove_comments": True}
    try:
        _, first = next(etree.iterparse(BytesIO(content), events=("start",), **safely))
        if first.getroottree().docinfo.doctype:
            raise malformed("a DCC has no document type declaration, and one is never read")
        root = etree.fromstring(content, etree.XMLParser(huge_tree=True, **safely))
    except etree.XMLSyntaxError as error:
        raise malformed(f"this is not well-formed XML: {error.msg}") from None
    found, wanted = etree.QName(root), etree.QName(ROOT)
    if found.localname != wanted.localname:
        raise malformed(f"this is XML, but not a digital calibration certificate: its root is `{found.localname[:80]}`")
    if found.namespace != wanted.namespace:
        raise malformed(f"its namespace is {(found.namespace or 'missing')[:200]}, and a DCC's is {wanted.namespace}")
    return root


def malformed(message: str) -> InvalidInput:
    return InvalidInput(message, code="invalid_dcc")


def serialised(root: Element) -> bytes:
    content: bytes = etree.tostring(root, xml_declaration=True, encoding="UTF-8")
    return content


def find_all(element: Element, path: str) -> list[Element]:
    return list(element.xpath(path, namespaces=NAMESPACES))


def text_at(element: Element, path: str) -> str | None:
    """The first match, whole: a processing instruction within it does not cut it short."""
    found = find_all(element, path)
    return (" ".join(found[0].xpath("string()").split()) or None) if found else None


def of_type(ref_type: str) -> str:
    """An XPath condition: `refType` is a list."""
    return f"[contains(concat(' ', normalize-space(@refType), ' '), ' {ref_type} ')]"


def words(tag: str, *sentences: str | None) -> Element:
    """Our own words, which are English."""
    return dcc(tag, dcc.content(" ".join(filter(None, sentences)), lang="en"))


def verbatim(tag: str, text: str) -> Element:
    """A name that the user gave, in no language."""
    return dcc(tag, dcc.content(text))


def optional(**texts: object) -> list[Element]:
    """An element for each that was given. The schema allows no space at either end."""
    return [dcc(tag, str(text).strip()) for tag, text in texts.items() if text is not None]


def listed(numbers: Iterable[float]) -> str:
    """With every digit."""
    return " ".join(repr(float(number) + 0.0) for number in numbers)
