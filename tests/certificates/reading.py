"""Reads certificates back: a PDF's pages, a DCC's elements, and a manuscript before it is typeset."""

import base64
import io
import json
from datetime import UTC, datetime
from functools import cached_property

import pypdf
from lxml import etree

from service.certificates import pdf
from service.certificates.dcc import writing
from service.certificates.dcc.elements import NAMESPACES, serialised
from service.certificates.pdf.typesetting import texts as strings
from service.certificates.view import Issue
from service.lab.approval import reviewing
from service.schemas.certifying.certificates import CertificateRequest
from tests.simulated import CERTIFICATE


class Proof:
    """Both files of a certificate that is neither typeset nor stored, which takes a fraction of the time."""

    def __init__(self, lab, calibration, request):
        self.view = reviewing.prepare(lab, calibration["id"], CertificateRequest(**CERTIFICATE | request)).view

    @cached_property
    def content(self):
        """What the PDF's template is given."""
        return pdf.manuscript(self.view).content

    @property
    def text(self):
        return plain(" ".join(strings(self.content)))

    @property
    def particulars(self):
        return {name: plain(value) for group in self.content["particulars"] for name, value in group}

    @property
    def points(self):
        """As left."""
        return lines(self.content["runs"][-1]["points"])

    @property
    def table(self):
        return lines(self.content["table"])

    @cached_property
    def dcc(self):
        return serialised(writing.manuscript(self.view).document(Issue("C-1", datetime.now(UTC), None)))


def plain(text):
    """With single, ordinary spaces."""
    return " ".join(text.split())


def lines(table):
    """A table of a manuscript, heading first, with bars between its cells."""

    def cell(each):
        return each if isinstance(each, str) else each.whole + each.fraction + (each.exponent and f"e{each.exponent}")

    heading = [plain(f"{each['title']}{each['symbol']} {each['unit']}") for each in table]
    rows = zip(*(map(cell, each["cells"]) for each in table), strict=True)
    return [" | ".join(row).replace("\u202f", "") for row in (heading, *rows)]


def figures(table):
    """The rows of `lines` without their heading, with numbers as floats."""

    def number(cell):
        try:
            return float(cell.replace("−", "-"))
        except ValueError:
            return cell

    return [[number(cell) for cell in line.split(" | ")] for line in table[1:]]


def pages(content):
    return [plain(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def texts(content, path):
    return [each.text for each in etree.fromstring(content).xpath(path, namespaces=NAMESPACES)]


def numbers(content, path):
    """A list for each element."""
    return [[float(each) for each in text.split()] for text in texts(content, path)]


def typed(*ref_types):
    """The path to an element of a DCC, through these `refType`s."""
    return "".join(f"//*[contains(concat(' ', @refType, ' '), ' {each} ')]" for each in ref_types)


def transferred(content):
    """The JSON file within a DCC."""
    return json.loads(base64.b64decode(texts(content, "//dcc:dataBase64")[0]))
