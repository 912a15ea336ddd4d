"""Text to cells: which character separates them is found by trying each."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from service.datasets.decoding import decode
from service.datasets.grid import MAX_CELLS, MAX_FILE_COLUMNS, MAX_FILE_ROWS, Grid, Row, Unreadable
from service.datasets.numbers import is_number
from service.datasets.units import unit_of
from service.errors import TooLarge
from service.schemas.analyses import MAX_LOG_SAMPLES
from service.schemas.base import Notice
from service.schemas.datasets import FileOptions, Separator

_CHARACTERS: dict[Separator, str] = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}
_MAX_LINE = 10_000
_DECLARATION = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_COMMENT = re.compile(r"\s*(?:#(?!#{2,}[,;\t|]|N/?[AV]\b|[A-Z/0]{3,6}[!?])#*|//+|%+|!|;(?= [^;]*$)) ?")
_REMARK = re.compile(r"\s+(?:#|//).*")
_WORD = re.compile(r'"([^"]*)"|(\S*[(\[][^()\[\]]*[)\]]\S*|\S+)')
_BEFORE_UNIT = re.compile(r" (?=[(\[/])|(?<=/) | (?:in|en) (?=\S)")

Line = tuple[int, str]


def read_text(content: bytes, options: FileOptions, warnings: list[Notice]) -> Grid:
    text, encoding = decode(content, options.encoding, warnings)
    if text.lstrip().startswith(("<", "%PDF", "{")):
        raise Unreadable("this is markup, JSON or PDF; save the table as CSV or as a workbook", "unsupported_file")
    most_rows = MAX_LOG_SAMPLES + MAX_FILE_ROWS if options.content == "log" else MAX_FILE_ROWS
    lines = _lines(text, most_rows)
    declared = _DECLARATION.fullmatch(lines[0][1]) if lines else None
    lines = lines[1:] if declared else lines
    named = {character: name for name, character in _CHARACTERS.items()}.get(declared[1] if declared else "")
    separator = options.separator or named or _detect(lines)
    rows = [row for row in _split(lines, separator) if row.filled]
    if len(rows) > most_rows or any(row.width > MAX_FILE_COLUMNS for row in rows):
        raise TooLarge(f"a file may have {most_rows} rows and {MAX_FILE_COLUMNS} columns")
    return Grid(rows, separator=separator, encoding=encoding)


def _lines(text: str, most_rows: int) -> list[Line]:
    if sum(map(text.count, "\n\t;|,")) > 4 * MAX_CELLS:
        raise TooLarge(f"a file may have {MAX_CELLS} cells")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    if len(lines) > most_rows or len(text.split(maxsplit=4 * MAX_CELLS)) > 4 * MAX_CELLS:
        raise TooLarge(f"a file may have {most_rows} rows and {MAX_CELLS} cells")
    for number, line in lines:
        if len(line) > _MAX_LINE:
            raise Unreadable(f"line {number} is longer than {_MAX_LINE} characters", "unsupported_file")
    # A spreadsheet that took each line for one cell saves it in quotes.
    if all(re.fullmatch(r'"(?:[^"]|"")*"', line) for _, line in lines):
        return [(number, line[1:-1].replace('""', '"')) for number, line in lines]
    return lines


def _detect(lines: list[Line]) -> Separator:
    """The separator that leaves most digits within numbers. A comma or a space may have other jobs, and so yields."""
    sample = [line for _, line in lines if not _COMMENT.match(line)]
    sample = sample[:: len(sample) // 200 + 1]
    scores = {name: sum(_score(_cells(line, character)) for line in sample) for name, character in _CHARACTERS.items()}
    scores["space"] = sum(_score(_words(line)) for line in sample if not re.search(r",\s|\s,", line))
    numeric = [line for line in sample if sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))] or sample
    for name in ("tab", "semicolon", "pipe"):
        if 2 * sum(_CHARACTERS[name] in line for line in numeric) > len(numeric):
            scores[name] *= 2
    return max(scores, key=scores.__getitem__)


def _score(cells: list[str]) -> int:
    numbers = [cell for cell in cells if is_number(cell) and not cell.endswith(",")]
    return sum(map(str.isdigit, "".join(numbers))) if sum(map(bool, cells)) > 1 else 0


def _cells(line: str, character: str) -> list[str]:
    return [_trim(cell) for cell in next(csv.reader([line], delimiter=character, skipinitialspace=True), [])]


def _trim(cell: str) -> str:
    cell = " ".join(cell.split())
    if len(cell) > 2 and ((cell[0] == cell[-1] == "'") or (cell.startswith('="') and cell.endswith('"'))):
        return cell.removeprefix("=")[1:-1].strip()
    bare = _REMARK.sub("", cell)
    return bare if bare != cell and is_number(bare) else cell


def _words(line: str) -> list[str]:
    """Split at spaces, keeping a unit with the number before it."""
    words: list[str] = []
    for in_quotes, bare in _WORD.findall(_REMARK.sub("", line)):
        if words and bare and not bare[0].isdigit() and unit_of(bare) and is_number(f"{words[-1]} {bare}"):
            words[-1] += f" {bare}"
        else:
            words.append(_trim(in_quotes or bare))
    return words


def _split(lines: list[Line], separator: Separator) -> Iterator[Row]:
    if separator == "space":
        yield from _split_at_spaces(lines)
        return
    character, following = _CHARACTERS[separator], iter(lines)
    for number, line in following:
        marker = _COMMENT.match(line)
        while not marker and _open_quote(line, character):
            _, more = next(following, (0, None))
            if more is None or len(line) > _MAX_LINE or _is_next_point(more, character):
                raise Unreadable(f"line {number}: a quotation mark is not closed", "bad_row")
            line += f" {more}"
        yield Row(number, tuple(_cells(line[marker.end() :] if marker else line, character)), bool(marker))


def _is_next_point(line: str, character: str) -> bool:
    """An open quotation must not swallow it."""
    return sum(map(is_number, _cells(line.partition('"')[0], character))) > 0 and character in line.partition('"')[0]


def _open_quote(line: str, character: str) -> bool:
    """Whether a quoted cell, such as a heading of two lines, goes on in the next line."""
    return '"' in line and next(csv.reader([line + "\n"], delimiter=character, skipinitialspace=True))[-1][-1:] == "\n"


def _split_at_spaces(lines: list[Line]) -> Iterator[Row]:
    """Labels and headings hold spaces too, so each line is split in the first way that gives the usual width."""
    bodies = [(number, line, _COMMENT.match(line)) for number, line in lines]
    ways = [_ways(line[marker.end() :] if marker else line) for _, line, marker in bodies]
    widths = Counter(len(each[0] if _aligned(each[0]) else each[1]) for each in ways if _score(each[1]))
    width = widths.most_common(1)[0][0] if widths else 0
    for (number, _, marker), each in zip(bodies, ways, strict=True):
        cells = next((cells for cells in each if len(cells) == width), each[1])
        yield Row(number, tuple(cells), bool(marker))


def _ways(line: str) -> list[list[str]]:
    wide = [_trim(cell.strip('"')) for cell in re.split(r"\s{2,}|\t", _REMARK.sub("", line).strip())]
    joined = _BEFORE_UNIT.sub(lambda gap: gap[0].replace(" ", "\0"), line)
    return [wide, _words(line), [word.replace("\0", " ") for word in _words(joined)]]


def _aligned(cells: list[str]) -> bool:
    """Whether wide gaps alone separate all the numbers of a line."""
    return len(cells) > 1 and not any(sum(map(is_number, cell.split())) > 1 and not is_number(cell) for cell in cells)
