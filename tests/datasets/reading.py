"""Small files for the reader's tests, and short ways to look at its answer. All values are invented."""

import io

import openpyxl
import pytest

from service.errors import CalchainError
from service.lab.inputs import datasets
from service.schemas.computing.datasets import FileOptions

HEAD = "Reference (°C),Reading (°C)\n"
BODY = "10.01,10.12\n20.02,20.23\n30.01,30.15\n"
POINTS = [(10.01, 10.12), (20.02, 20.23), (30.01, 30.15)]
NUMBERED = "No," + HEAD + "".join(f"{i},{t},{r}\n" for i, (t, r) in enumerate(POINTS, 1))


def parse(content, /, **options):
    content = content.encode() if isinstance(content, str) else content
    return datasets.parse(content, FileOptions(**options)).model_dump()


def refusal(content, /, **options):
    with pytest.raises(CalchainError) as raised:
        parse(content, **options)
    return raised.value.message


def pairs(dataset):
    return [(point["reference"]["value"], point["reading"]["value"]) for point in dataset["points"]]


def left_out(dataset):
    return {each["row"]: each["reason"] for each in dataset["left_out"]}


def roles(dataset):
    return [column["role"] for column in dataset["columns"]]


def workbook(*sheets, merge=None, change=None):
    """`change` is called with the last sheet."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    if merge:
        sheet.merge_cells(merge)
    if change:
        change(sheet)
    book.save(content)
    return content.getvalue()
