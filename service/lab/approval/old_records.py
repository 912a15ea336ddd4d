"""Doubts about records that an earlier version of calchain computed.

Such a record may have an error that has since been corrected, and was not put to today's checks. It stays as it was
stored, so it is computed again before a new certificate vouches for it.
"""

from service.certificates.view import View
from service.lab.context import Lab
from service.lab.history import recomputation
from service.lab.records import archive
from service.lab.records.visibility import WITHHELD
from service.schemas.base import Notice
from service.schemas.register.stored_warnings import UPSTREAM_DOUBT

_ADVICE = "Run `calchain audit recompute`. Store the request again, and withdraw the old record if the change matters"


def doubts(lab: Lab, view: View) -> list[Notice]:
    """Those that the view lacks. They are printed, so they do not name a record upstream, which may be another's."""
    found: list[Notice] = []
    has_upstream_doubt = any(each.code == UPSTREAM_DOUBT for each in view.doubts)
    for record, _ in archive.with_ancestors(lab, [view.calibration.id]):
        if record.format_version == archive.FORMAT_VERSION:
            continue
        again, is_own = recomputation.check(lab, record.id, record.kind), record.id == view.calibration.id
        if not again.agrees:
            subject = "this calibration" if is_own else "a record that the result rests on"
            message = f"{subject} was computed by an earlier version of the software, and comes out differently today"
            found.append(Notice(code="computed_differently", message=message, severity="doubt", advice=_ADVICE))
        if is_own:
            found += again.new_doubts
        elif again.new_doubts and not has_upstream_doubt:
            found.append(
                Notice(code=UPSTREAM_DOUBT, message=WITHHELD[UPSTREAM_DOUBT], severity="doubt", advice=_ADVICE)
            )
    return list({each.message: each for each in found}.values())
