"""What checking a signature's mathematics yields, in either kind of file, before anyone is trusted."""

from dataclasses import dataclass, field
from datetime import datetime

from cryptography import x509

from service.schemas.certifying.verification import FoundForm

MOST_CERTIFICATES = 12  # that are taken from one signature


class Broken(Exception):
    """The signature does not match what it is on."""


class Unsupported(Exception):
    """The signature may be sound, and is of a form that calchain does not check."""


@dataclass(frozen=True)
class Stamp:
    """An intact time stamp (RFC 3161): its `authority` says that the signature existed `at` that time."""

    at: datetime
    authority: x509.Certificate
    certificates: list[x509.Certificate]


@dataclass(frozen=True)
class Evidence:
    """An intact signature. `certificates` and `lists` are what it carries, which anyone could have put there."""

    form: FoundForm
    signer: x509.Certificate
    certificates: list[x509.Certificate]
    claimed_time: datetime | None = None
    stamp: Stamp | None = None
    lists: list[x509.CertificateRevocationList] = field(default_factory=list)
