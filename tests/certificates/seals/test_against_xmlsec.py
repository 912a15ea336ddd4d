"""XML signatures, made and checked by xmlsec1 as well."""

import base64
import copy
import hashlib

import pytest
from lxml import etree
from signxml import SignatureMethod, XMLSigner

from service.certificates.seals.evidence import Broken
from service.certificates.seals.examining import examine
from service.certificates.seals.trust import Trust
from service.certificates.seals.xml_forms import DS, XADES
from service.certificates.seals.xml_signature import _require_named
from tests.authorities import authority, clock, holder, rsa_key, stamping

ROOT = authority()
RSA, ELLIPTIC = holder("Laboratory", ROOT, key=rsa_key()), holder("Laboratory", authority("Intermediate", ROOT))
W3, MORE = "http://www.w3.org/", "http://www.w3.org/2001/04/xmldsig-more#"
EXCLUSIVE, INCLUSIVE = f"{W3}2001/10/xml-exc-c14n#", f"{W3}TR/2001/REC-xml-c14n-20010315"
STYLESHEET = b'<?xml-stylesheet type="text/xsl" href="dcc.xsl"?>'


def transform(algorithm, content=""):
    return f'<ds:Transform Algorithm="{algorithm}">{content}</ds:Transform>'


def xpath(expression):
    return transform(f"{W3}TR/1999/REC-xpath-19991116", f"<ds:XPath>{expression}</ds:XPath>")


def filtered(expression, how="subtract"):
    name = f"{W3}2002/06/xmldsig-filter2"
    return transform(name, f'<XPath xmlns="{name}" Filter="{how}">{expression}</XPath>')


ENVELOPED = transform(f"{W3}2000/09/xmldsig#enveloped-signature")
SECOND_FILTER = f'<XPath xmlns="{W3}2002/06/xmldsig-filter2" Filter="subtract">//dcc:measurementResults</XPath>'
ALL_BUT_THE_SIGNATURE = {
    "enveloped": {},
    "exclusive": {"transforms": ENVELOPED + transform(EXCLUSIVE), "c14n": EXCLUSIVE},
    "a list of prefixes": {
        "transforms": ENVELOPED + transform(EXCLUSIVE, f'<InclusiveNamespaces xmlns="{EXCLUSIVE}" PrefixList="si"/>')
    },
    "C14N 1.1": {"transforms": ENVELOPED + transform(f"{W3}2006/12/xml-c14n11"), "c14n": f"{W3}2006/12/xml-c14n11"},
    "comments": {"transforms": ENVELOPED + transform(f"{EXCLUSIVE}WithComments"), "c14n": f"{INCLUSIVE}#WithComments"},
    "XPointer": {"uri": "#xpointer(/)", "transforms": ENVELOPED + transform(f"{EXCLUSIVE}WithComments")},
    "XPath": {"transforms": xpath("not(ancestor-or-self::ds:Signature)") + transform(EXCLUSIVE)},
    "XPath by local name": {"transforms": xpath("not( ancestor-or-self::*[local-name() = 'Signature'] )")},
    "XPath of the standard": {
        "transforms": xpath(
            "count(ancestor-or-self::ds:Signature | here()/ancestor::ds:Signature[1]) &gt; "
            "count(ancestor-or-self::ds:Signature)"
        )
    },
    "Filter 2.0": {"transforms": filtered("/descendant::ds:Signature") + transform(EXCLUSIVE)},
    "Filter 2.0 from here": {"transforms": filtered("here()/ancestor::ds:Signature[1]")},
    "a default namespace": {"prefixed": False},
    "an inherited language": {"attributes": b'xml:lang="en" '},
    "a stylesheet": {"prologue": STYLESHEET},
    "ECDSA under an intermediate": {"signer": ELLIPTIC, "method": f"{MORE}ecdsa-sha384"},
}
OTHER_FORMS = {
    "without the results": {"transforms": ENVELOPED + xpath("not(ancestor-or-self::dcc:measurementResults)")},
    "the header alone": {"transforms": filtered("//dcc:administrativeData", "intersect")},
    "more than the signature left out": {"transforms": filtered("//ds:Signature | //dcc:measurementResults")},
    "an object alone": {"uri": "#note", "transforms": transform(EXCLUSIVE)},
    "the root without its stylesheet": {"attributes": b'xml:id="all" ', "uri": "#all", "prologue": STYLESHEET},
    "the signature and more": {"transforms": filtered("//ds:Signature").replace("</ds:T", SECOND_FILTER + "</ds:T")},
    "no transform that removes the signature": {"transforms": xpath("ancestor-or-self::dcc:administrativeData")},
    "SHA-1": {"method": f"{W3}2000/09/xmldsig#rsa-sha1"},
}


def status(content):
    return examine(content, Trust([ROOT.certificate], [], [])).signature.status


@pytest.fixture
def xmlsec_accepts(program, tmp_path):
    def accepts(content):
        (tmp_path / "root.pem").write_bytes(ROOT.pem())
        (tmp_path / "checked.xml").write_bytes(content)
        ids = ("--id-attr:Id", f"{XADES[1:-1]}:SignedProperties")
        return program("xmlsec1", "--verify", "--trusted-pem", "root.pem", *ids, "checked.xml").returncode == 0

    return accepts


@pytest.fixture
def xmlsec_signs(program, tmp_path, unsigned):
    def sign(transforms=ENVELOPED, uri="", c14n=INCLUSIVE, method=f"{MORE}rsa-sha256", signer=RSA, **document):
        template = f"""<ds:Signature xmlns:ds="{DS[1:-1]}"><ds:SignedInfo><!-- A remark -->
            <ds:CanonicalizationMethod Algorithm="{c14n}"/><ds:SignatureMethod Algorithm="{method}"/>
            <ds:Reference URI="{uri}"><ds:Transforms>{transforms}</ds:Transforms>
            <ds:DigestMethod Algorithm="{W3}2001/04/xmlenc#sha256"/><ds:DigestValue/></ds:Reference></ds:SignedInfo>
            <ds:SignatureValue/><ds:KeyInfo><ds:X509Data/></ds:KeyInfo><ds:Object Id="note">A note</ds:Object>
            </ds:Signature>\n<!-- The end -->"""
        if not document.get("prefixed", True):
            template = template.replace("xmlns:ds", "xmlns").replace("ds:", "")
        body, end = etree.tostring(etree.fromstring(unsigned.dcc)).rsplit(b"</", 1)
        body = body.replace(b" ", b" " + document.get("attributes", b""), 1)
        (tmp_path / "template.xml").write_bytes(document.get("prologue", b"") + body + template.encode() + b"</" + end)
        key = signer.files(tmp_path)["signing_key_file"]
        names = [key.name]
        for place, each in enumerate((signer, signer.issuer)):
            names.append(f"{place}.pem")
            (tmp_path / names[-1]).write_bytes(each.pem())
        done = program("xmlsec1", "--sign", "--privkey-pem", ",".join(names), "--output", "out.xml", "template.xml")
        assert done.returncode == 0, done.stderr
        return (tmp_path / "out.xml").read_bytes()

    return sign


def alterations(content):
    """A digit, a stylesheet that shows other figures, and the signature's own text."""
    yield content.replace(b"1357.77", b"1357.78", 1)
    yield content.replace(b"?>", b"?>" + STYLESHEET.replace(b"dcc.xsl", b"other.xsl"), 1)
    yield content.replace(b"SignedInfo>", b"SignedInfo> ", 1)


@pytest.mark.parametrize("case", ALL_BUT_THE_SIGNATURE)
def test_what_xmlsec_signs_holds_until_it_is_altered(xmlsec_signs, xmlsec_accepts, case):
    content = xmlsec_signs(**ALL_BUT_THE_SIGNATURE[case])
    assert (xmlsec_accepts(content), status(content)) == (True, "trusted")
    for altered in alterations(content):
        assert (xmlsec_accepts(altered), status(altered)) == (False, "invalid")
    remarked = content.replace(b"The end", b"Fin")
    assert status(remarked) == ("trusted" if xmlsec_accepts(remarked) else "invalid")


@pytest.mark.parametrize("case", OTHER_FORMS)
def test_any_other_sound_signature_is_unsupported(xmlsec_signs, xmlsec_accepts, case):
    content = xmlsec_signs(**OTHER_FORMS[case])
    assert (xmlsec_accepts(content), status(content)) == (True, "unsupported")


@pytest.mark.parametrize("form", ["xades", "xmldsig"])
@pytest.mark.parametrize("signer", [RSA, ELLIPTIC], ids=["RSA", "ECDSA"])
def test_xmlsec_accepts_what_calchain_signs_and_stamps(sealed, xmlsec_accepts, form, signer):
    with stamping(clock(ROOT)) as stamps:
        content = sealed(signer, form, stamps)
    assert (xmlsec_accepts(content), status(content)) == (True, "trusted")
    for altered in alterations(content):
        assert (xmlsec_accepts(altered), status(altered)) == (False, "invalid")


def test_openssl_accepts_the_stamp_as_that_of_the_signature_value(sealed, program, tmp_path):
    with stamping(clock(ROOT)) as stamps:
        root = etree.fromstring(sealed(RSA, "xades", stamps))
    value = etree.tostring(root.find(f".//{DS}SignatureValue"), method="c14n", exclusive=True)
    (tmp_path / "token").write_bytes(base64.b64decode(root.findtext(f".//{XADES}EncapsulatedTimeStamp")))
    (tmp_path / "root.pem").write_bytes(ROOT.pem())
    checked = ("-digest", hashlib.sha256(value).hexdigest(), "-in", "token", "-token_in", "-CAfile", "root.pem")
    assert program("openssl", "ts", "-verify", *checked).returncode == 0


def test_several_signatures_are_unsupported(sealed):
    root = etree.fromstring(sealed(RSA))
    root.append(etree.fromstring(sealed(ELLIPTIC))[-1])
    assert status(etree.tostring(root)) == "unsupported"


@pytest.mark.parametrize("name", ["X509Certificate", "SignatureValue", "DigestValue", "SignedInfo"])
def test_a_damaged_signature_is_invalid(sealed, name):
    root = etree.fromstring(sealed(RSA))
    root.find(f".//{DS}{name}").clear()
    assert status(etree.tostring(root)) == "invalid"


def test_a_signature_over_the_root_by_its_id_does_not_vouch_for_a_stylesheet(xmlsec_signs):
    content = xmlsec_signs(attributes=b'xml:id="all" ', uri="#all")
    assert status(content) == "trusted"
    assert [status(each) for each in alterations(content)] == ["invalid", "unsupported", "invalid"]


def test_a_signature_may_stand_first_among_the_roots_children(sealed):
    """Nothing but the text around it is signed, and that stays where it is."""
    root = etree.fromstring(sealed(RSA))
    signature, space = root[-1], root.text
    root.text, signature.tail = space[:1], space[1:]
    root.insert(0, signature)
    assert status(etree.tostring(root)) == "trusted"


@pytest.mark.parametrize("name", [f"{DS}SignedInfo", f"{DS}SignatureValue", f"{XADES}SignedProperties"])
def test_a_second_copy_of_a_signed_part_is_invalid(sealed, name):
    """Another reader might take the copy, which nothing vouches for."""
    root = etree.fromstring(sealed(RSA))
    part = root.find(f".//{name}")
    part.addnext(copy.deepcopy(part))
    assert status(etree.tostring(root)) == "invalid"


def test_another_certificate_for_the_same_key_cannot_take_the_signers_place(sealed):
    """Even where KeyInfo is not signed, which XAdES allows."""
    properties = etree.fromstring(sealed(RSA)).find(f".//{XADES}SignedProperties")
    _require_named(RSA.certificate, properties)
    with pytest.raises(Broken, match="not the one that the signer named"):
        _require_named(holder("Someone else", ROOT, key=RSA.key).certificate, properties)


def test_rsa_with_probabilistic_padding_is_checked(unsigned):
    """xmlsec1 1.2 does not have it, so signxml signs."""
    maker = XMLSigner(signature_algorithm=SignatureMethod.SHA256_RSA_MGF1)
    content = etree.tostring(maker.sign(etree.fromstring(unsigned.dcc), key=RSA.key, cert=RSA.chain))
    assert (status(content), status(content.replace(b"SignedInfo>", b"SignedInfo> ", 1))) == ("trusted", "invalid")
