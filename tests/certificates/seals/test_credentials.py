"""The operator's key and certificates, and the slips that are made with them."""

import pytest
from cryptography.hazmat.primitives.asymmetric import ed25519
from cryptography.hazmat.primitives.serialization import Encoding

from service.certificates.seals.credentials import load_signer
from service.certificates.seals.trust import load_trust
from service.errors import Unavailable
from service.settings import Settings
from tests.authorities import authority, holder

ROOT = authority()
SIGNER = holder("Laboratory", authority("Intermediate", ROOT))


def test_a_signer_comes_with_its_intermediates(tmp_path):
    assert load_signer(Settings(**SIGNER.files(tmp_path))).chain == SIGNER.chain
    assert load_signer(Settings()) is None


def test_a_key_that_cannot_be_used_is_refused_with_the_cause(tmp_path):
    own, other = SIGNER.files(tmp_path), holder("Other", ROOT).files(tmp_path)
    (tmp_path / "empty").mkdir()
    slips = [
        ("go together", {"signing_key_file": None}),
        ("go together", {"signing_certificate_file": None}),
        ("not a PEM key", {"signing_key_file": tmp_path / "missing"}),
        ("not a PEM key", {"signing_key_file": own["signing_certificate_file"]}),
        ("not a PEM key", {"signing_key_password": "the key has none"}),
        ("RSA or ECDSA", holder("Edwards", ROOT, key=ed25519.Ed25519PrivateKey.generate()).files(tmp_path)),
        ("not that of the key", {"signing_key_file": other["signing_key_file"]}),
        ("not that of the key", {"signing_certificate_file": tmp_path / "empty"}),
        ("missing cannot be read", {"signing_certificate_file": tmp_path / "missing"}),
        ("valid only from", holder("Early", ROOT, days=(1, 9)).files(tmp_path)),
    ]
    for cause, slip in slips:
        with pytest.raises(Unavailable, match=cause):
            load_signer(Settings(**own | slip))


def test_hidden_files_in_a_folder_are_passed_over(tmp_path):
    (tmp_path / "root.cer").write_bytes(ROOT.certificate.public_bytes(Encoding.DER))
    (tmp_path / "._root.cer").write_bytes(b"\0\5\26\7")  # what macOS leaves beside a file on a shared drive
    assert load_trust(Settings(trust_anchors_path=tmp_path)).anchors == [ROOT.certificate]
