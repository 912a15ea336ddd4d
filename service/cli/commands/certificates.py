"""calchain laboratory, certificate, verify and demo."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from service.cli.options import CALIBRATING, CERTIFICATES, JsonFile, input_file
from service.cli.output import report, require_outputs, say
from service.cli.requests import given, is_json_text, naming_options, read_json, validated
from service.errors import InvalidInput, NotFound

if TYPE_CHECKING:
    from service.lab.context import Lab
    from service.schemas.certifying.verification import Verification

commands = typer.Typer()

Words = str | None
Street = Annotated[Words, typer.Option(help="The street, with the number.")]
PostCode = Annotated[Words, typer.Option(help="The address's post code.")]
City = Annotated[Words, typer.Option(help="The city, which every address needs.")]
Country = Annotated[Words, typer.Option(help="An ISO 3166-1 code, such as DE.")]
Request = Annotated[Words, typer.Option(help="A JSON file, or JSON, with any field that the API takes.")]
Folder = Annotated[Path, typer.Option("--output", "-o", help="The folder for the files.", file_okay=False)]


@commands.command(rich_help_panel=CERTIFICATES)
def laboratory(
    name: Annotated[Words, typer.Option(help="The name, as certificates will state it.")] = None,
    street: Street = None,
    post_code: PostCode = None,
    city: City = None,
    country: Country = None,
    request: Request = None,
) -> None:
    """Set all of the laboratory's particulars, or without options show them."""
    from service.lab.administration import laboratory
    from service.lab.opening import open_lab
    from service.schemas.certifying.laboratory import Laboratory

    address = given(street=street, post_code=post_code, city=city, country=country)
    fields = read_json(request) | given(name=name, address=address)
    with open_lab() as lab:
        stated = laboratory.describe(lab, validated(Laboratory, fields)) if fields else laboratory.particulars(lab)
    print(stated.model_dump_json(indent=1, exclude_none=True))


@commands.command(rich_help_panel=CERTIFICATES)
def certificate(
    calibration: Annotated[str, typer.Argument(help="The calibration's id.")],
    customer: Annotated[Words, typer.Option(help="The customer's name.")] = None,
    street: Street = None,
    post_code: PostCode = None,
    city: City = None,
    country: Country = None,
    signatory: Annotated[Words, typer.Option(help="Who authorises it.")] = None,
    method: Annotated[Words, typer.Option(help="How the calibration was done.")] = None,
    tolerance: Annotated[float | None, typer.Option(help="State conformity, by simple acceptance.")] = None,
    form: Annotated[Literal["full", "short"] | None, typer.Option(help="The short form has no equation.")] = None,
    replaces: Annotated[Words, typer.Option(help="The number of the certificate that this one amends.")] = None,
    reason: Annotated[Words, typer.Option(help="Why that certificate is replaced.")] = None,
    request: Request = None,
    preview: Annotated[bool, typer.Option("--preview", help="Write draft.pdf, and use no number.")] = False,
    output: Folder = Path(),
    json: JsonFile = None,
) -> None:
    """Issue a calibration's certificate, and write its PDF and its DCC.

    An amendment keeps all that its options leave out.
    """
    from service.lab.approval import issuing
    from service.lab.opening import open_existing_lab
    from service.schemas.certifying.certificates import CertificateRequest

    party = given(name=customer, address=given(street=street, post_code=post_code, city=city, country=country))
    conformity = given(tolerance=given(constant=tolerance))
    fields = read_json(request) | given(customer=party, signatory=signatory, method=method, conformity=conformity)
    if (replaces is None) != (reason is None):
        raise InvalidInput("--replaces and --reason go together")
    output.mkdir(parents=True, exist_ok=True)
    require_outputs([Path(request)] if request and not is_json_text(request) else [], json)
    with open_existing_lab() as lab:
        amendment = replaces and {"certificate_id": _numbered(lab, replaces), "reason": reason}
        with naming_options("customer", "signatory", "method"):
            asked = validated(CertificateRequest, fields | given(form=form, replaces=amendment))
        if preview:
            pdf, review = issuing.preview(lab, calibration, asked)
            (output / "draft.pdf").write_bytes(pdf)
            report(review, json, lambda: print(f"Wrote {output / 'draft.pdf'}"))
            return
        issued = issuing.issue(lab, calibration, asked)
        say(f"Issued certificate {issued.number}, with the id {issued.id}", json)
        for state, verdict in (("found", issued.as_found_conformity), ("left", issued.conformity)):
            if verdict:
                say(f"Conformity as {state}: {verdict.outcome.replace('_', ' ')}", json)
        _write_files(lab, issued.id, output, json)
    report(issued, json)


def _numbered(lab: "Lab", number: str) -> str:
    """The id of the certificate with this number."""
    from service.lab.certificates import standing
    from service.schemas.certifying.issued import CertificateSearch
    from service.schemas.paging import Window

    found = standing.list_certificates(lab, Window(), CertificateSearch(number=number)).items
    if not found:
        raise NotFound(f"there is no certificate with the number {number}")
    return found[0].id


@commands.command(rich_help_panel=CERTIFICATES)
def verify(file: Annotated[Path, input_file("A DCC, or a certificate's PDF.")], json: JsonFile = None) -> None:
    """Check a certificate's signature, and whether it was issued here and still stands.

    The exit status is 1 unless it is valid.
    """
    from service.lab.certificates import verification

    require_outputs([file], json)
    with _any_lab() as lab:
        verdict = verification.verify(lab, file.read_bytes())
    report(verdict, json, lambda: _show_verdict(verdict))
    if not verdict.valid:
        raise typer.Exit(1)


@contextmanager
def _any_lab() -> Iterator["Lab"]:
    """Whoever receives a certificate can check its signature without keeping a laboratory."""
    from tempfile import TemporaryDirectory

    from service.lab.opening import open_existing_lab, open_lab
    from service.settings import read_settings

    with ExitStack() as stack:
        try:
            opened = open_existing_lab()
        except NotFound as error:
            print(f"Only the signature is checked, and not any recall: {error.message}", file=sys.stderr)
            empty = f"sqlite:///{stack.enter_context(TemporaryDirectory())}/empty.db"
            opened = open_lab(read_settings().model_copy(update={"database_url": empty}))
        yield stack.enter_context(opened)


def _show_verdict(verdict: "Verification") -> None:
    signature, stamp = verdict.signature, verdict.signature.time_stamp
    facts = {
        "Number": verdict.number,
        "Issuer": verdict.issuer,
        "Performed on": verdict.performed_on,
        "Issued here": "yes" if verdict.issued_here else "no",
        "Status": verdict.status and verdict.status.replace("_", " "),
        "Replaced by": verdict.replaced_by,
        "Signature": signature.status,
        "Signer": signature.signer,
        "Time stamp": stamp
        and f"{stamp.at:%Y-%m-%d %H:%M %Z}, {stamp.authority}{'' if stamp.trusted else ' (untrusted)'}",
        "DCC's SHA-256": verdict.dcc_sha256,
    }
    print(f"{'VALID' if verdict.valid else 'NOT VALID'}: {verdict.detail}\n")
    width = max(map(len, facts))
    print(*(f"{name:{width}}  {fact}" for name, fact in facts.items() if fact), sep="\n")


@commands.command(rich_help_panel=CALIBRATING)
def demo(output: Folder = Path()) -> None:
    """Store a simulated chain from fixed points to a client, print its result, and write its certificate.

    Records are never deleted, so try it on a database that is not your laboratory's.
    """
    from service import demo
    from service.cli import curves, printing
    from service.lab.opening import open_lab
    from service.lab.records import listing
    from service.schemas.computing.calibrations import Calibration
    from service.schemas.paging import EVERYTHING

    output.mkdir(parents=True, exist_ok=True)
    with open_lab() as lab:
        stored, name = demo.run(lab), curves.record_names(lab)
        for id in (stored.transducer_calibration_id, stored.calibration_id):
            chain = listing.list_related(lab, id, "calibration", "upstream", EVERYTHING).items
            print(" → ".join(map(name, [*(record.id for record in chain), id])))
        client = Calibration.model_validate_json(listing.answer_as_shown(lab, stored.calibration_id, "calibration"))
        print(f"\nThe client, {listing.summary(lab, client.id).instrument_serial}: calibration {client.id}")
        curves.show_table(client.table, client.units)
        curves.show_budget(client.table.rows[len(client.table.rows) // 2], client.units, name)
        printing.warn(client.warnings)
        print()
        _write_files(lab, stored.certificate_id, output)


def _write_files(lab: "Lab", id: str, folder: Path, json: Path | None = None) -> None:
    from service.lab.certificates import standing

    for which in ("pdf", "dcc"):
        _, name, content = standing.file(lab, id, which)
        (folder / name).write_bytes(content)
        say(f"Wrote {folder / name}", json)
