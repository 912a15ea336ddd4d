"""Who is trusted: paths to anchors, time stamps and revocation lists."""

import base64

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, load_pem_private_key
from lxml import etree

from service.certificates.seals.examining import examine
from service.certificates.seals.trust import Trust, load_trust
from service.certificates.seals.xml_forms import XADES
from service.errors import Unavailable
from service.settings import Settings
from tests.authorities import Holder, authority, clock, day, holder, stamping

ROOT = authority()
SIGNER = holder("Laboratory", ROOT)
POLICY = x509.CertificatePolicies([x509.PolicyInformation(x509.ObjectIdentifier("2.999.1"), None)])
DOCUMENT_SIGNING = x509.ExtendedKeyUsage([x509.ObjectIdentifier("1.3.6.1.5.5.7.3.36")])
UNKNOWN = x509.UnrecognizedExtension(x509.ObjectIdentifier("2.999.2"), b"\x05\x00")
ONLY_OTHERS = x509.NameConstraints([x509.DirectoryName(x509.Name.from_rfc4514_string("O=Others"))], None)
HOLD = x509.CRLReason(x509.ReasonFlags.certificate_hold)
BOTH_FILES = pytest.mark.parametrize("form", ["xades", "pades"])


def verdict(content, *anchors, lists=(), clocks=()):
    trust = Trust([each.certificate for each in anchors], [each.certificate for each in clocks], list(lists))
    return examine(content, trust).signature


def root_of(signer):
    return root_of(signer.issuer) if signer.issuer else signer


SOUND = {
    "an intermediate for document signing": lambda: holder("L", authority("I", ROOT, extensions=[DOCUMENT_SIGNING])),
    "a brainpool key": lambda: holder("L", ROOT, key=ec.generate_private_key(ec.BrainpoolP256R1())),
    "a brainpool authority": lambda: holder("L", authority(key=ec.generate_private_key(ec.BrainpoolP384R1()))),
    "a critical policy": lambda: holder("L", authority("I", ROOT, extensions=[POLICY]), extensions=[POLICY]),
    "a policy in the root alone": lambda: holder("L", authority(extensions=[POLICY])),
    "a key for commitment alone": lambda: holder("L", ROOT, may=["content_commitment"]),
    "no stated key usage": lambda: holder("L", authority(may=()), may=()),
    "a self-signed signer that is an anchor": lambda: holder("L"),
}
UNSOUND = {
    "a key for encipherment": lambda: holder("L", ROOT, may=["key_encipherment"]),
    "an anchor itself for encipherment": lambda: holder("L", may=["key_encipherment"]),
    "a time-stamp authority's key": lambda: clock(ROOT),
    "an issuer that is no authority": lambda: holder("L", SIGNER),
    "an anchor that is no authority": lambda: holder("L", holder("Other laboratory")),
    "an anchor that may not certify": lambda: holder("L", authority(may=["crl_sign"])),
    "an expired intermediate": lambda: holder("L", authority("I", ROOT, days=(-100, -1))),
    "an expired anchor": lambda: holder("L", authority(days=(-100, -1))),
    "a name that the anchor rules out": lambda: holder("L", authority(extensions=[ONLY_OTHERS])),
    "an unknown critical extension": lambda: holder("L", ROOT, extensions=[UNKNOWN]),
}


@BOTH_FILES
@pytest.mark.parametrize("case", SOUND)
def test_paths_of_document_signers_are_trusted(sealed, case, form):
    signer = SOUND[case]()
    assert verdict(sealed(signer, form), root_of(signer)).status == "trusted"


@pytest.mark.parametrize("case", UNSOUND)
def test_a_path_with_a_flaw_is_not_trusted(sealed, case):
    signer = UNSOUND[case]()
    assert verdict(sealed(signer), root_of(signer)).status == "untrusted"


@BOTH_FILES
def test_a_signer_from_an_unknown_authority_is_not_trusted(sealed, form):
    impostor = authority()  # with the name of ROOT
    for signer in (holder("Laboratory", impostor), holder("Laboratory", authority("Unknown")), holder("Laboratory")):
        assert verdict(sealed(signer, form), ROOT).status == "untrusted"
    assert verdict(sealed(SIGNER, form)).status == "untrusted"


@BOTH_FILES
@pytest.mark.parametrize("days", [(-100, -1), (1, 100)])
def test_a_signer_outside_its_period_is_not_trusted(sealed, form, days):
    signer = holder("Laboratory", ROOT, days=days)
    for anchor in (ROOT, signer):
        assert verdict(sealed(signer, form), anchor).status == "expired"


def test_an_authority_from_plain_openssl_is_an_anchor(sealed, program, tmp_path):
    key = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes")
    program("openssl", "req", "-x509", *key, "-subj", "/CN=Plain", "-keyout", "ca.key", "-out", "ca.pem")
    program("openssl", "req", *key, "-subj", "/CN=Laboratory", "-keyout", "own.key", "-out", "own.csr")
    program("openssl", "x509", "-req", "-in", "own.csr", "-CA", "ca.pem", "-CAkey", "ca.key", "-out", "own.pem")
    root, signer = (
        Holder(
            load_pem_private_key((tmp_path / f"{name}.key").read_bytes(), None),
            x509.load_pem_x509_certificate((tmp_path / f"{name}.pem").read_bytes()),
            None,
        )
        for name in ("ca", "own")
    )
    assert [verdict(sealed(signer, form), root).status for form in ("xades", "pades")] == ["trusted"] * 2


@pytest.mark.parametrize("encoding", [Encoding.PEM, Encoding.DER])
def test_anchors_and_lists_are_read_in_pem_and_der(tmp_path, encoding):
    revoked = ROOT.revokes(SIGNER)
    (tmp_path / "root.CER").write_bytes(ROOT.certificate.public_bytes(encoding))
    (tmp_path / "root.crl").write_bytes(revoked.public_bytes(encoding))
    (tmp_path / "notes.txt").write_text("From the accreditation body")
    for anchors, lists in ((tmp_path, tmp_path), (tmp_path / "root.CER", tmp_path / "root.crl")):
        trust = load_trust(Settings(trust_anchors_path=anchors, revocation_lists_path=lists))
        assert (trust.anchors, trust.lists) == ([ROOT.certificate], [revoked])
    for setting in ("trust_anchors_path", "revocation_lists_path"):
        with pytest.raises(Unavailable, match=f"{setting.upper()}.*notes.txt"):
            load_trust(Settings(**{setting: tmp_path / "notes.txt"}))


@pytest.mark.parametrize("form", ["xades", "xmldsig", "pades"])
def test_a_stamped_signature_outlives_its_certificate(sealed, form):
    signer, times = holder("Laboratory", ROOT, days=(-90, -10)), authority("Times")
    with stamping(clock(times), at=(at := day(-20))) as stamps:
        content = sealed(signer, form, stamps)
    found = verdict(content, ROOT, clocks=[times])
    assert (found.status, found.time_stamp.at, found.time_stamp.authority) == ("trusted", at, "CN=Clock")
    assert found.detail.endswith(f"; a trusted authority stamped it on {at:%Y-%m-%d}")
    unknown = verdict(content, ROOT)
    assert (unknown.status, unknown.time_stamp.trusted) == ("expired", False)
    assert verdict(content, authority("Other"), clocks=[times, ROOT]).status == "untrusted"


@pytest.mark.parametrize(
    ("at", "flaw"),
    [(-5, {}), (-20, {"extensions": ()}), (-20, {"days": (-100, -1)}), (-20, {"days": (-5, 100)})],
    ids=["too late", "not for stamping", "expired authority", "before the authority's time"],
)
def test_a_stamp_with_a_flaw_revives_nothing(sealed, at, flaw):
    with stamping(clock(ROOT, **flaw), at=day(at)) as stamps:
        assert verdict(sealed(holder("Laboratory", ROOT, days=(-90, -10)), "xades", stamps), ROOT).status == "expired"


def test_the_stamp_of_another_signature_revives_nothing(sealed):
    signer = holder("Laboratory", ROOT, days=(-90, -10))
    with stamping(clock(ROOT), at=day(-20)) as stamps:
        first, second = (etree.fromstring(sealed(signer, "xades", stamps)) for _ in range(2))
    token = f".//{XADES}EncapsulatedTimeStamp"
    first.find(token).text, second.find(token).text = second.findtext(token), first.findtext(token)
    for swapped in (first, second):
        found = verdict(etree.tostring(swapped), ROOT)
        assert (found.status, found.time_stamp) == ("expired", None)


@BOTH_FILES
def test_a_revoked_signer_or_intermediate_is_not_trusted(sealed, form):
    middle = authority("Intermediate", ROOT)
    signer = holder("Laboratory", middle)
    content = sealed(signer, form)

    def with_lists(*lists):
        found = verdict(content, ROOT, lists=lists)
        return found.status, found.revocation_checked

    assert with_lists() == ("trusted", False)
    assert with_lists(middle.revokes(SIGNER)) == ("trusted", True)
    assert with_lists(middle.revokes(listed=-30)) == ("trusted", False)
    assert with_lists(middle.revokes(signer)) == with_lists(ROOT.revokes(middle)) == ("revoked", True)
    assert with_lists(middle.revokes(signer, on=-31, listed=-30)) == ("revoked", True)
    assert with_lists(authority("Intermediate").revokes(signer)) == ("trusted", False)
    hold = middle.revokes(signer, on=-3, listed=-2, notes=[HOLD])
    assert (with_lists(hold)[0], with_lists(hold, middle.revokes())[0]) == ("revoked", "trusted")


def test_an_entry_that_takes_a_signer_off_the_list_revokes_nothing(sealed):
    released = ROOT.revokes(SIGNER, notes=[x509.CRLReason(x509.ReasonFlags.remove_from_crl)])
    assert verdict(sealed(SIGNER), ROOT, lists=[released]).status == "trusted"


def test_a_list_from_after_the_signers_expiry_shows_nothing(sealed):
    with stamping(clock(ROOT), at=day(-20)) as stamps:
        content = sealed(holder("Laboratory", ROOT, days=(-90, -10)), "xades", stamps)
    lists = [ROOT.revokes(listed=listed) for listed in (-15, -5)]
    assert [verdict(content, ROOT, lists=[each]).revocation_checked for each in lists] == [True, False]


@BOTH_FILES
def test_the_verdict_gives_the_time_that_the_signer_claims(sealed, form):
    before = day(0)
    assert before <= verdict(sealed(SIGNER, form), ROOT).signed_at <= day(0)


def test_a_signer_that_is_an_anchor_can_be_revoked(sealed):
    assert verdict(sealed(SIGNER), SIGNER, lists=[ROOT.revokes(SIGNER)]).status == "revoked"


def test_a_revocation_spares_what_was_stamped_before_the_key_was_lost(sealed):
    with stamping(stamper := clock(ROOT), at=day(-20)) as stamps:
        content = sealed(SIGNER, "xades", stamps)
    lost = x509.InvalidityDate(day(-30))
    cases = [ROOT.revokes(SIGNER), ROOT.revokes(SIGNER, on=-30), ROOT.revokes(SIGNER, notes=[lost])]
    cases.append(ROOT.revokes(SIGNER, stamper))
    assert [verdict(content, ROOT, lists=[each]).status for each in cases] == ["trusted", *["revoked"] * 3]


def test_a_list_that_the_signature_carries_is_heeded(sealed):
    root = etree.fromstring(sealed(SIGNER))
    parent = root.find(f".//{XADES}QualifyingProperties")
    for name in ("UnsignedProperties", "UnsignedSignatureProperties", "RevocationValues", "CRLValues"):
        parent = etree.SubElement(parent, XADES + name)
    value = etree.SubElement(parent, f"{XADES}EncapsulatedCRLValue")
    value.text = base64.b64encode(ROOT.revokes(SIGNER).public_bytes(Encoding.DER))
    assert verdict(etree.tostring(root), ROOT).status == "revoked"


@BOTH_FILES
def test_no_address_in_a_document_is_contacted(sealed, form):
    with stamping(clock(ROOT)) as listener:
        address, access = x509.UniformResourceIdentifier(listener.url), x509.AuthorityInformationAccessOID
        addresses = [
            x509.CRLDistributionPoints([x509.DistributionPoint([address], None, None, None)]),
            x509.AuthorityInformationAccess(
                [x509.AccessDescription(each, address) for each in (access.OCSP, access.CA_ISSUERS)]
            ),
        ]
        content = sealed(holder("Laboratory", ROOT, extensions=addresses), form)
        assert [verdict(content, anchor).status for anchor in (ROOT, authority("Other"))] == ["trusted", "untrusted"]
    assert listener.requests == 0
