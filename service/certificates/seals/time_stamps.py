"""Time stamps (RFC 3161): getting one from the operator's authority, and reading one."""

import logging

from asn1crypto import cms, tsp
from pyhanko.sign.timestamps import HTTPTimeStamper

from service.certificates.seals.cms import digest, signer_of
from service.certificates.seals.evidence import Broken, Stamp, Unsupported
from service.errors import Unavailable

PATIENCE_SECONDS = 15

log = logging.getLogger(__name__)


class Authority(HTTPTimeStamper):
    """Gives a stamp that is intact and is of the digest asked about, or stops the issue."""

    def __init__(self, url: str) -> None:
        super().__init__(url, timeout=PATIENCE_SECONDS)

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        try:
            token = await super().async_timestamp(message_digest, md_algorithm)
            if _opened(token["content"])[1]["hashed_message"].native != message_digest:
                raise Broken("the stamp is of something else")
        except (OSError, ValueError, TypeError, KeyError, Broken, Unsupported) as error:
            cause = error.__cause__ or error  # a time-out has a name, and no text
            log.error("the time-stamp authority failed: %s: %s", type(cause).__name__, cause)
            raise Unavailable(
                "the time-stamp authority gave no usable stamp, so nothing was issued; the log has the cause",
                code="time_stamp_failed",
            ) from None
        return token


def read_stamp(token: bytes, signature: bytes) -> Stamp | None:
    """None unless it is an intact stamp of this signature. A stamp is added after signing, so it breaks nothing."""
    try:
        stamp, imprint = _opened(cms.ContentInfo.load(token)["content"])
        matches = imprint["hashed_message"].native == digest(imprint["hash_algorithm"]["algorithm"].native, signature)
    except (ValueError, TypeError, KeyError, Broken, Unsupported):
        return None
    return stamp if matches else None


def _opened(data: cms.SignedData) -> tuple[Stamp, tsp.MessageImprint]:
    content = bytes(data["encap_content_info"]["content"])
    authority, *others = signer_of(data, "tst_info", content)
    statement = tsp.TSTInfo.load(content)
    at = statement["gen_time"].native
    if at.tzinfo is None:
        raise Broken("its time has no zone")
    return Stamp(at, authority, others), statement["message_imprint"]
