"""A certificate as a Digital Calibration Certificate, version 3.3.0."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass

from lxml import etree

from service import __version__
from service.certificates.countries import country_code
from service.certificates.dcc import circumstances
from service.certificates.dcc.elements import Element, dcc, optional, verbatim, words
from service.certificates.dcc.points import OUTCOMES
from service.certificates.dcc.quantities import Quantities
from service.certificates.dcc.results import results
from service.certificates.view import Issue, Reference, View
from service.certificates.wording import statements, verdicts
from service.schemas.certifying.conformity import Conformity
from service.schemas.certifying.laboratory import Party
from service.schemas.register.instruments import Instrument

VERSION = "3.3.0"
_SCHEMA = {
    "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation": "https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd"
}


@dataclass(frozen=True, eq=False)
class Manuscript:
    """All of a DCC that does not depend on its number."""

    view: View
    measurement: Element
    statements: list[Element]

    def document(self, issue: Issue) -> Element:
        view, signed = self.view, "false" if issue.signer is None else "true"
        authenticity = _statement(
            "calchain_draft" if issue.is_draft else "calchain_authenticity", statements.authenticity(issue)
        )
        person = dcc.person(verbatim("name", view.request.signatory))
        administration = dcc.administrativeData(
            dcc.dccSoftware(_software()),
            _core(view, issue),
            dcc.items(
                dcc.item(verbatim("name", view.instrument.name or view.instrument.serial), *_made(view.instrument))
            ),
            dcc.calibrationLaboratory(
                *optional(calibrationLaboratoryCode=view.accreditation and view.accreditation.number),
                _contact("contact", view.laboratory),
                dcc.cryptElectronicSignature(signed),
            ),
            dcc.respPersons(dcc.respPerson(person, dcc.mainSigner("true"))),
            _contact("customer", view.request.customer),
            dcc.statements(authenticity, *map(deepcopy, self.statements)),
        )
        measurements = dcc.measurementResults(deepcopy(self.measurement))
        root = dcc.digitalCalibrationCertificate(administration, measurements, _SCHEMA, schemaVersion=VERSION)
        etree.cleanup_namespaces(root)
        etree.indent(root, " ")
        return root


def manuscript(view: View) -> Manuscript:
    write = Quantities(view)
    equipment = [dcc.measuringEquipments(*map(_equipment, view.chain))] if view.chain else []
    measurement = dcc.measurementResult(
        words("name", "Calibration"),
        dcc.usedMethods(*circumstances.methods(view)),
        dcc.usedSoftware(_software()),
        *equipment,
        dcc.influenceConditions(*circumstances.conditions(view, write)),
        results(view, write),
    )
    return Manuscript(view, measurement, list(_statements(view, write)))


def _software() -> Element:
    return dcc.software(verbatim("name", "calchain"), dcc.release(f"v{__version__}"))


def _core(view: View, issue: Issue) -> Element:
    request, performed_on = view.request, view.calibration.performed_on
    core = dcc.coreData(
        *optional(countryCodeISO3166_1=country_code(view.laboratory.address.country)),
        *optional(usedLangCodeISO639_1="en", mandatoryLangCodeISO639_1="en", uniqueIdentifier=issue.number),
    )
    identifications = [_identification("calibrationLaboratory", view.calibration.id, "Calibration record")]
    if request.order_number:
        identifications.append(_identification("customer", request.order_number, "Order number"))
    core.append(dcc.identifications(*identifications))
    core.extend(
        optional(
            receiptDate=request.received_on,
            beginPerformanceDate=request.started_on or performed_on,
            endPerformanceDate=performed_on,
            performanceLocation=request.place.kind if request.place else "other",
            issueDate=None if issue.is_draft else issue.at.date(),
        )
    )
    if replaced := view.replaces:
        change = optional(typeOfChange="substituted", replacedUniqueIdentifier=replaced.number)
        core.append(dcc.reportAmendedSubstituted(*change))
        core.append(_hash("previousReport", view.laboratory.name, replaced.number, replaced.sha256))
    return core


def _identification(issuer: str, value: str, name: str) -> Element:
    return dcc.identification(*optional(issuer=issuer, value=value), words("name", name))


def _made(instrument: Instrument) -> Iterator[Element]:
    if instrument.manufacturer:
        yield dcc.manufacturer(verbatim("name", instrument.manufacturer))
    yield from optional(model=instrument.model)
    yield dcc.identifications(_identification("manufacturer", instrument.serial, "Serial number"))


def _contact(tag: str, party: Party) -> Element:
    address = party.address
    code = country_code(address.country)
    location = dcc.location(
        *optional(street=address.street, postCode=address.post_code, city=address.city, countryCode=code)
    )
    if address.country and not code:
        location.append(verbatim("further", address.country))
    return dcc(tag, verbatim("name", party.name), *optional(eMail=party.email, phone=party.phone), location)


def _hash(tag: str, issuer: str, number: str, sha256: str | None) -> Element:
    """PTB's good practice says `analogue` where there is no digital certificate to hash."""
    procedure = "SHA256" if sha256 else "analogue"
    return dcc(
        tag, verbatim("referral", issuer), *optional(referralID=number, procedure=procedure, value=sha256 or procedure)
    )


def _equipment(reference: Reference) -> Element:
    link = "Used directly" if reference.direct else "Upstream in the traceability chain"
    date = f"Date: {reference.performed_on}." if reference.performed_on else None
    equipment = dcc.measuringEquipment(
        verbatim("name", reference.title),
        words("description", f"{link}. Record {reference.id}.", date),
        refType="basic_normalUsed" if reference.direct else "calchain_upstream",
    )
    if reference.number:
        equipment.append(_hash("certificate", reference.issuer or "Not stated", reference.number, reference.sha256))
    if reference.instrument:
        equipment.extend(_made(reference.instrument))
    return equipment


def _statement(ref_type: str, text: str, *more: Element) -> Element:
    return dcc.statement(words("declaration", text), *more, refType=ref_type)


def _declarations(view: View) -> Iterator[tuple[str, str | None]]:
    """The statements that are text alone, each with its `refType`."""
    request, accredited = view.request, view.accreditation
    place = request.place.description if request.place else "not stated"
    yield "calchain_amendment", statements.amendment(view)
    yield from (("calchain_change", change) for change in view.changes)
    yield "calchain_accreditation", statements.accreditation(view)
    yield "calchain_accreditation", accredited.statement if accredited else None
    if statements.is_partly_outside_scope(view):
        yield "calchain_outsideScope", statements.outside_scope("true in a column calchain_outsideScope")
    yield "calchain_scope", statements.VALIDITY
    yield "calchain_place", place and f"Place of calibration: {place}"
    yield "calchain_itemCondition", request.item_condition
    yield "calchain_traceability", " ".join(statements.traceability(view))
    for doubt in statements.doubts(view):
        yield "calchain_warning calchain_doubt", doubt.finding
        yield "calchain_acknowledgement", doubt.acknowledgement
    yield from (("calchain_warning", note) for note in statements.notes(view))
    yield "calchain_remark", request.remarks


def _statements(view: View, write: Quantities) -> Iterator[Element]:
    """Units outside the SI come last, since writing any value may add one."""
    yield from (_statement(ref_type, text) for ref_type, text in _declarations(view) if text)
    (low, high), unit = view.calibration.range, view.calibration.units.reference
    ends = (
        write.single("Lower limit", "basic_validityRangeMin", low, unit),
        write.single("Upper limit", "basic_validityRangeMax", high, unit),
    )
    yield _statement("basic_validityRange", "The calibrated range.", dcc.data(*ends))
    if view.valid_until:
        yield _statement("basic_recalibration", "Recalibration is due.", *optional(date=view.valid_until))
    if view.conformity:
        yield _conformity(view, view.conformity, "basic_conformity", "As left: " if view.as_found else "")
    if view.as_found_conformity:
        yield _conformity(view, view.as_found_conformity, "calchain_conformityAsFound", "As found: ")
    for written, definition in write.outside_si.items():
        yield dcc.statement(*optional(nonSIDefinition=definition, nonSIUnit=written))


def _conformity(view: View, conformity: Conformity, ref_type: str, series: str) -> Element:
    text = f"{series}{verdicts.verdict(conformity)}. {verdicts.decision_rule(view, conformity)}"
    return _statement(ref_type, text, *optional(conformity=OUTCOMES.get(conformity.outcome)))
