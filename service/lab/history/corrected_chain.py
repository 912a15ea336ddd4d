"""Computes records again as if each had cited the replacement of whatever has been withdrawn upstream of it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter

from service.errors import Conflict, InvalidInput
from service.lab.analyses.running import solve_stored
from service.lab.computing import fits
from service.lab.context import Lab
from service.lab.history import recomputation
from service.lab.history.replacement import require_same_units
from service.lab.records import archive, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured
from service.schemas.computing.calibrations import CalibrationRequest
from service.schemas.computing.fits import FittedPoint
from service.schemas.register.history import Replacement
from service.schemas.values.tables import Refusal, TableRequest


@dataclass(eq=False)
class Corrected:
    """A record as it would be with the corrections."""

    record: Record
    replaced: dict[str, str] = field(default_factory=dict)  # upstream: each id, with that of its replacement
    unreplaced: str | None = None  # the id of a record upstream that is withdrawn, and has no replacement
    result: Calibrated | Measured | None = None  # None where it is unchanged, or has failed
    points: Sequence[FittedPoint] = ()
    points_as_found: Sequence[FittedPoint] = ()
    table: TableRequest = field(default_factory=TableRequest)  # as the stored request asks for it
    failure: Refusal | None = None

    @property
    def corrections(self) -> list[Replacement]:
        return [Replacement(id=id, corrected_id=corrected) for id, corrected in self.replaced.items()]

    @property
    def error(self) -> Refusal | None:
        """Why there are no new figures, or why they are not the whole change."""
        if self.failure or self.unreplaced is None:
            return self.failure
        detail = (
            f"it also rests on {self.unreplaced}, which is withdrawn and has no replacement, so it may shift further"
        )
        return Refusal(code="upstream_withdrawn", detail=detail)


class CorrectedChain:
    """`proposed` maps ids to those of their corrections, and overrides what their withdrawals say."""

    def __init__(self, lab: Lab, proposed: Mapping[str, str]) -> None:
        self._lab, self._proposed = lab, proposed
        self._records: dict[str, Record] = {}
        self._cites: dict[str, list[str]] = {}
        self._done: dict[str, Corrected] = {}

    def recompute(self, ids: Collection[str]) -> Iterator[Corrected]:
        """These records, each after those that it needs.

        There is no circle: a replacement is sound when it is named, so all that it rests on is withdrawn later.
        """
        wanted = set(ids)
        self._load(wanted)
        needs = {id: [self._in_force(cited) for cited in cites] for id, cites in self._cites.items()}
        for id in TopologicalSorter(needs).static_order():
            if id in wanted or self._successor(id) is None:
                self._done[id] = self._correct(self._records[id])
            if id in wanted:
                yield self._done[id]

    def _load(self, ids: Collection[str]) -> None:
        """These records with their ancestors, then the replacements of any of them with theirs, and so on."""
        while ids:
            for record, cites in archive.with_ancestors(self._lab, ids):
                self._records[record.id], self._cites[record.id] = record, cites
            ids = set(filter(None, map(self._successor, self._records))) - self._records.keys()

    def _successor(self, id: str) -> str | None:
        return self._proposed.get(id) or self._records[id].replaced_by

    def _in_force(self, id: str) -> str:
        """The last in the line of a record's replacements, or itself."""
        while successor := self._successor(id):
            id = successor
        return id

    def _correct(self, record: Record) -> Corrected:
        corrected = Corrected(record)
        cited = {id: self._done[self._in_force(id)] for id in self._cites[record.id]}
        for id, upstream in cited.items():
            corrected.replaced |= upstream.replaced
            if upstream.record.id != id:
                corrected.replaced[id] = upstream.record.id
            if upstream.record.withdrawn or upstream.unreplaced:
                corrected.unreplaced = upstream.unreplaced or upstream.record.id
            if upstream.failure:
                detail = f"it cites {upstream.record.id}, which cannot be recomputed"
                corrected.failure = Refusal(code="upstream_failed", detail=detail)
        if corrected.failure or not corrected.replaced:
            return corrected
        if record.imported:
            detail = "it was imported from a certificate, which its issuer must correct"
            corrected.failure = Refusal(code="imported", detail=detail)
            return corrected
        try:
            self._solve(corrected, {id: self._result(id, upstream) for id, upstream in cited.items()})
        except (InvalidInput, Conflict) as error:
            corrected.failure = Refusal.of(error)
        return corrected

    def _solve(self, corrected: Corrected, replacements: Mapping[str, Calibrated | Measured]) -> None:
        lab, record = self._lab, corrected.record
        citations = replace(recomputation.citations_of(lab, record), replacements=replacements, known=self._records)
        text = archive.document(lab, record, "request")
        if record.kind == "measurement":
            _, corrected.result = solve_stored(text, citations, record.id)
            return
        request = CalibrationRequest.model_validate_json(text)
        if request.as_found:  # only the whole answer has that series
            linear = request.model_copy(update={"monte_carlo": None, "table": TableRequest()})
            computed = fits.fit_and_tabulate(linear, citations, record.id)
            corrected.result, corrected.points = computed.calibrated, computed.answer.points
            corrected.points_as_found = computed.answer.as_found.points if computed.answer.as_found else ()
        else:
            corrected.result, corrected.points = fits.solve_points(request, citations, record.id)
        corrected.table = request.table

    def _result(self, cited: str, upstream: Corrected) -> Calibrated | Measured:
        result = upstream.result or results.result(self._lab, upstream.record)
        if upstream.record.id != cited:  # withdrawals of format 0001 did not check this
            require_same_units(results.result(self._lab, self._records[cited]), result)
        return result
