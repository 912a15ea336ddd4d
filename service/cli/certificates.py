"""calchain laboratory, certificate and demo."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.requests import given, read_json, validated

if TYPE_CHECKING:
    from service.lab.context import Lab

commands = typer.Typer()

Words = str | None
Street = Annotated[Words, typer.Option(help="With its number.")]
PostCode = Annotated[Words, typer.Option(help="Of the address.")]
City = Annotated[Words, typer.Option(help="Of the address, which needs one.")]
Country = Annotated[Words, typer.Option(help="An ISO 3166-1 code, such as DE.")]
Request = Annotated[Words, typer.Option(help="A JSON file, or JSON, with any field that the API takes.")]
Folder = Annotated[Path, typer.Option("--output", "-o", help="The folder for the files.", file_okay=False)]


@commands.command()
def laboratory(
    name: Annotated[Words, typer.Option(help="As certificates will state it.")] = None,
    street: Street = None,
    post_code: PostCode = None,
    city: City = None,
    country: Country = None,
    request: Request = None,
) -> None:
    """Set all of the laboratory's particulars, or without options show them."""
    from service.lab.administration import laboratory
    from service.lab.opening import open_lab
    from service.schemas.laboratory import Laboratory

    address = given(street=street, post_code=post_code, city=city, country=country)
    fields = read_json(request) | given(name=name, address=address)
    with open_lab() as lab:
        stated = laboratory.describe(lab, validated(Laboratory, fields)) if fields else laboratory.particulars(lab)
    print(stated.model_dump_json(indent=1, exclude_none=True))


@commands.command()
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
    request: Request = None,
    preview: Annotated[bool, typer.Option("--preview", help="Write draft.pdf, and use no number.")] = False,
    output: Folder = Path(),
) -> None:
    """Issue a calibration's certificate, and write its PDF and its DCC."""
    from service.cli.printing import warn
    from service.lab.certificates import issuing
    from service.lab.opening import open_existing_lab
    from service.schemas.certificates import CertificateRequest

    party = given(name=customer, address=given(street=street, post_code=post_code, city=city, country=country))
    conformity = given(tolerance=given(constant=tolerance))
    fields = read_json(request) | given(customer=party, signatory=signatory, method=method, conformity=conformity)
    asked = validated(CertificateRequest, fields)
    output.mkdir(parents=True, exist_ok=True)
    with open_existing_lab() as lab:
        if preview:
            pdf, review = issuing.preview(lab, calibration, asked)
            (output / "draft.pdf").write_bytes(pdf)
            warn(review.warnings)
            print(f"Wrote {output / 'draft.pdf'}")
            return
        issued = issuing.issue(lab, calibration, asked)
        warn(issued.warnings)
        print(f"Issued certificate {issued.number}, with the id {issued.id}")
        _write_files(lab, issued.id, output)


@commands.command()
def demo(output: Folder = Path()) -> None:
    """Store a simulated chain from fixed points to a client, print its result, and write its certificate.

    Records are never deleted, so try it on a database that is not your laboratory's.
    """
    from service import demo
    from service.cli import printing
    from service.cli.calibrations import record_names
    from service.lab.opening import open_lab
    from service.lab.records import listing
    from service.schemas.calibrations import Calibration
    from service.schemas.paging import EVERYTHING

    output.mkdir(parents=True, exist_ok=True)
    with open_lab() as lab:
        stored, name = demo.run(lab), record_names(lab)
        for id in (stored.transducer_calibration_id, stored.calibration_id):
            chain = listing.list_related(lab, id, "calibration", "upstream", EVERYTHING).items
            print(" → ".join(map(name, [*(record.id for record in chain), id])))
        client = Calibration.model_validate_json(listing.answer_as_shown(lab, stored.calibration_id, "calibration"))
        print(f"\nThe client, {listing.summary(lab, client.id).instrument_serial}: calibration {client.id}")
        printing.show_table(client.table, client.units)
        printing.show_budget(client.table.rows[len(client.table.rows) // 2], client.units, name)
        printing.warn(client.warnings)
        print()
        _write_files(lab, stored.certificate_id, output)


def _write_files(lab: "Lab", id: str, folder: Path) -> None:
    from service.lab.certificates import standing

    for which in ("pdf", "dcc"):
        _, name, content = standing.file(lab, id, which)
        (folder / name).write_bytes(content)
        print(f"Wrote {folder / name}")
