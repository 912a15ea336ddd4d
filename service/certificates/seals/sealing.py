"""The laboratory's seal, which finishes both files of a certificate."""

from dataclasses import dataclass

from service.certificates.dcc.elements import Element, serialised
from service.certificates.dcc.signing import Signer, load_signer
from service.schemas.verification import SignatureForm
from service.settings import Settings


@dataclass(frozen=True)
class Seal:
    """Without a signer, it leaves both files unsigned."""

    signer: Signer | None = None

    @property
    def subject(self) -> str | None:
        return self.signer.subject if self.signer else None

    @property
    def form(self) -> SignatureForm | None:
        return self.signer.form if self.signer else None

    def dcc(self, root: Element) -> bytes:
        return serialised(self.signer.sign(root) if self.signer else root)

    def pdf(self, typeset: bytes) -> bytes:
        return typeset


def load_seal(settings: Settings) -> Seal:
    return Seal(load_signer(settings))
