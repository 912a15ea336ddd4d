"""The bytes that an XML signature's references stand for (XMLDSig 1.1, 4.4.3).

A transform is recognised, and never run: a document's own XPath or XSLT could select anything, or never end.
"""

import re

from lxml import etree

from service.certificates.dcc.elements import NAMESPACES, Element
from service.certificates.seals.evidence import Broken, Unsupported

DS = f"{{{NAMESPACES['ds']}}}"
XADES = "{http://uri.etsi.org/01903/v1.3.2#}"
EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#"

_INCLUSIVE = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
_INCLUSIVE_1_1 = "http://www.w3.org/2006/12/xml-c14n11"
_CANONICAL = {
    *(EXCLUSIVE, f"{EXCLUSIVE}WithComments"),
    *(_INCLUSIVE, f"{_INCLUSIVE}#WithComments"),
    *(_INCLUSIVE_1_1, f"{_INCLUSIVE_1_1}#WithComments"),
}
_XML = "{http://www.w3.org/XML/1998/namespace}"

_ENVELOPED = "http://www.w3.org/2000/09/xmldsig#enveloped-signature"
_XPATH = "http://www.w3.org/TR/1999/REC-xpath-19991116"
_FILTER_2 = "http://www.w3.org/2002/06/xmldsig-filter2"
# Without spaces, and with § for any test that names the signature.
_KEEPS_THE_REST = {
    "not(ancestor-or-self::§)",
    "count(ancestor-or-self::§|here()/ancestor::§[1])>count(ancestor-or-self::§)",  # XMLDSig 1.1, 6.6.4
}
_SELECTS_THE_SIGNATURE = {"/descendant::§", "//§", "here()/ancestor::§[1]", "here()/ancestor::§"}


def parsed(content: bytes) -> Element:
    """With its comments, which a signature may cover. `elements.parse` must have accepted the content."""
    return etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True))


def canonical(element: Element, method: Element | None, *, comments: bool = True) -> bytes:
    """An element where it stands, or a whole tree, by the algorithm that `method` names; by default C14N 1.0."""
    algorithm = _INCLUSIVE if method is None else method.get("Algorithm")
    if algorithm not in _CANONICAL:
        raise Unsupported(f"it uses the transform {algorithm}")
    exclusive = algorithm.startswith(EXCLUSIVE)
    listed = None if method is None else method.find(f"{{{EXCLUSIVE}}}InclusiveNamespaces")
    if etree.iselement(element):
        element = _detached(element, algorithm)
    content: bytes = etree.tostring(
        element,
        method="c14n",
        exclusive=exclusive,
        with_comments=comments and algorithm.endswith("WithComments"),
        inclusive_ns_prefixes=None if listed is None else listed.get("PrefixList", "").split(),
    )
    return content


def referenced(reference: Element, signature: Element) -> tuple[Element, bytes]:
    """The element that a reference points at, and the bytes to digest. For the whole document it is the root."""
    root, uri = signature.getroottree().getroot(), reference.get("URI")
    whole = uri in ("", "#xpointer(/)")
    target = root if whole else _identified(root, uri)
    transforms = reference.findall(f"{DS}Transforms/{DS}Transform")
    method = transforms.pop() if transforms and transforms[-1].get("Algorithm") in _CANONICAL else None
    for transform in transforms:
        if target is not root or not _removes_signature(transform):
            raise Unsupported(f"its transform {transform.get('Algorithm')} does not mean 'all but the signature'")
    content = _without_signature(root) if transforms else target
    if whole:  # which takes in a stylesheet instruction before the root
        return root, canonical(content.getroottree(), method, comments=uri != "")
    if target is root and root.xpath("/processing-instruction()"):
        raise Unsupported("it leaves out the instructions around the certificate")
    return target, canonical(content, method, comments=False)


def remove(signature: Element) -> None:
    """Take it out of its document. The text after it stays, which lxml would take along."""
    parent, before = signature.getparent(), signature.getprevious()
    if before is None:
        parent.text = (parent.text or "") + (signature.tail or "")
    else:
        before.tail = (before.tail or "") + (signature.tail or "")
    parent.remove(signature)


def _without_signature(root: Element) -> Element:
    copy = parsed(etree.tostring(root.getroottree()))
    remove(next(copy.iter(f"{DS}Signature")))
    return copy


def _detached(element: Element, algorithm: str) -> Element:
    """A copy with the namespaces, and the xml: attributes, that it inherits (C14N 1.0 and 1.1, 2.4)."""
    alone = parsed(etree.tostring(element, with_tail=False))
    if not algorithm.startswith(EXCLUSIVE):
        for ancestor in element.iterancestors():
            for name, value in ancestor.items():
                stays_behind = name == f"{_XML}id" and algorithm.startswith(_INCLUSIVE_1_1)
                if name.startswith(_XML) and name not in alone.attrib and not stays_behind:
                    alone.set(name, value)
    return alone


def _identified(root: Element, uri: str | None) -> Element:
    if uri is None or not re.fullmatch(r"#[\w.:-]+", uri):
        raise Unsupported("it refers to something other than the document or an element's id")
    found = root.xpath("//*[@Id = $id or @ID = $id or @id = $id or @xml:id = $id]", id=uri[1:])
    if len(found) != 1:
        raise Broken(f"it refers to {uri[:80]}, which {len(found)} elements have as their id")
    return found[0]


def _removes_signature(transform: Element) -> bool:
    algorithm = transform.get("Algorithm")
    paths = transform.findall("{*}XPath")
    if algorithm == _XPATH and len(paths) == 1:
        return _pattern(paths[0]) in _KEEPS_THE_REST
    if algorithm == _FILTER_2 and len(paths) == 1:
        return paths[0].get("Filter") == "subtract" and _pattern(paths[0]) in _SELECTS_THE_SIGNATURE
    return bool(algorithm == _ENVELOPED)


def _pattern(path: Element) -> str:
    text = "".join(path.xpath("string()").replace("§", "?").replace('"', "'").split())
    text = text.replace("*[local-name()='Signature']", "§")
    for prefix, namespace in path.nsmap.items():
        if prefix and namespace == NAMESPACES["ds"]:
            text = re.sub(rf"(?<![\w.-]){re.escape(prefix)}:Signature", "§", text)
    return text
