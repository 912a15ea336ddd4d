"""The laboratory's seal, which finishes both files of a certificate."""

from dataclasses import dataclass

from service.certificates.dcc.elements import Element, serialised
from service.certificates.seals import pdf_signature, xml_signature
from service.certificates.seals.credentials import Signer, load_revocation_lists, load_signer, misconfigured
from service.certificates.seals.revocation import Revocations
from service.certificates.seals.time_stamps import Authority
from service.errors import LimitExceeded
from service.schemas.certifying.verification import MAX_CERTIFICATE_BYTES, SignatureForm
from service.settings import Settings


@dataclass(frozen=True)
class Seal:
    """Without a signer, it leaves both files unsigned. With an authority, each file waits for its time stamp."""

    signer: Signer | None = None
    form: SignatureForm | None = None
    authority: Authority | None = None

    @property
    def subject(self) -> str | None:
        """Whom the files name as their signer."""
        return self.signer.chain[0].subject.rfc4514_string() if self.signer else None

    def dcc(self, root: Element) -> bytes:
        """The DCC as it is to be issued."""
        if self.signer and self.form:
            return _receivable(xml_signature.sign(root, self.signer, self.form, self.authority))
        return _receivable(serialised(root))

    def pdf(self, typeset: bytes) -> bytes:
        """The PDF as it is to be issued."""
        return _receivable(pdf_signature.sign(typeset, self.signer, self.authority) if self.signer else typeset)


def load_seal(settings: Settings) -> Seal:
    """Refuses settings with which the files would be sealed less well than the operator meant."""
    signer, url = load_signer(settings), settings.time_stamp_url
    if signer is None:
        if url:
            raise misconfigured("CALCHAIN_TIME_STAMP_URL is set, but there is no signing key whose work it could stamp")
        return Seal()
    revocations = Revocations(load_revocation_lists(settings), [], signer.chain)
    for certificate in signer.chain:
        if revocations.revoked_at(certificate):
            raise misconfigured(f"nothing can be signed: {certificate.subject.rfc4514_string()} has been revoked")
    return Seal(signer, settings.signature_form, Authority(str(url)) if url else None)


def _receivable(content: bytes) -> bytes:
    if len(content) > MAX_CERTIFICATE_BYTES:
        raise LimitExceeded(
            f"a file of this certificate would have {len(content) / 1e6:.0f} MB, and none over "
            f"{MAX_CERTIFICATE_BYTES // 10**6} MB can be verified or imported; use fewer parameters or points"
        )
    return content
