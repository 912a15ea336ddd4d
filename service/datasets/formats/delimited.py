"""Text to cells: which character separates them is found by trying each."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from service.datasets.cells.numbers import is_mostly_digits, is_number
from service.datasets.cells.units import unit_in_any_case
from service.datasets.formats import labview
from service.datasets.formats.decoding import decode
from service.datasets.grid import MAX_CELLS, MAX_FILE_COLUMNS, MAX_FILE_ROWS, Grid, Row, Unreadable
from service.datasets.watch import watched
from service.errors import TooLarge
from service.schemas.base import Notice
from service.schemas.computing.analyses import MAX_LOG_SAMPLES
from service.schemas.computing.datasets import FileOptions, Separator

_CHARACTERS: dict[Separator, str] = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}
_MAX_LINE = 10_000
_MAX_LOG_CELLS = 2_000_000
_DECLARATION = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_COMMENT = re.compile(r"\s*(?:#(?!#{2,}[,;\t|]|N/?[AV]\b|[A-Z/0]{3,6}[!?])#*|//+|%+|!|;(?= [^;]*$)) ?")
_REMARK = re.compile(r"\s(?:#(?![0-9]+\s+[-+]?[0-9])|//).*")
_HASH_LABEL = re.compile(r"\s*#(?P<name> ?[0-9]+[a-z]?|[^\W\d]\w*)(?:[\s,;|]+[-+−]?[0-9]\S*){2}")
_STARTS_WITH_NUMBER = re.compile(r'[ "]*[-+−]?(?:\.?[0-9]|,[0-9]+[;\t])')
_AROUND_PLUS_MINUS = re.compile(r"(?<=[0-9]) ?(±|\+/-) ?(?=[0-9])")
_WORD = re.compile(r'"([^"]*)"|(\S*[(\[][^()\[\]]*[)\]]\S*|\S+)')
_BEFORE_UNIT = re.compile(r" (?=[(\[/])|(?<=/) | (?:in|en) (?=\S)")


class Line(NamedTuple):
    number: int
    text: str
    """Without the mark of a comment."""
    comment: bool = False


def read_text(content: bytes, options: FileOptions, warnings: list[Notice]) -> Grid:
    text, encoding = decode(content, options.encoding, warnings)
    if text.lstrip().startswith(("<", "%PDF", "{")):
        raise Unreadable("this is markup, JSON or PDF; save the table as CSV or as a workbook", "unsupported_file")
    is_log = options.content == "log"
    most_rows, most_cells = (MAX_LOG_SAMPLES + MAX_FILE_ROWS, _MAX_LOG_CELLS) if is_log else (MAX_FILE_ROWS, MAX_CELLS)
    lines = _lines(text, most_rows)
    declared = _DECLARATION.fullmatch(lines[0].text) if lines else None
    lines = _with_comments(lines[1:] if declared else lines)
    character = declared[1] if declared else labview.separator(text)
    separator = options.separator or {each: name for name, each in _CHARACTERS.items()}.get(character) or _detect(lines)
    grid = Grid(_within_limits(_split(lines, separator), most_cells), separator=separator, encoding=encoding)
    return labview.without_headers(grid) if labview.separator(text) else grid


def _within_limits(rows: Iterable[Row], most_cells: int) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        cells += row.width
        if cells > most_cells or row.width > MAX_FILE_COLUMNS:
            raise TooLarge(f"a file may have {MAX_FILE_COLUMNS} columns and {most_cells} cells")
        if row.width:
            kept.append(row)
    return kept


def _lines(text: str, most_rows: int) -> list[Line]:
    if (
        sum(map(text.count, "\n\t;|,")) > 2 * _MAX_LOG_CELLS
        or len(text.split(maxsplit=_MAX_LOG_CELLS)) > _MAX_LOG_CELLS
    ):
        raise TooLarge(f"a file may have {MAX_CELLS} cells")
    lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    if len(lines) > most_rows:
        raise TooLarge(f"a file may have {most_rows} rows")
    for line in lines:
        if len(line.text) > _MAX_LINE:
            raise Unreadable(f"line {line.number} is longer than {_MAX_LINE} characters", "unsupported_file")
    # A spreadsheet that took each line for one cell saves it in quotes.
    if all(re.fullmatch(r'"(?:[^"]|"")*"', line.text) for line in lines):
        return [Line(line.number, line.text[1:-1].replace('""', '"')) for line in lines]
    return lines


def _with_comments(lines: list[Line]) -> list[Line]:
    """“#3” is a point's label, unless other lines start with a bare number: then the point was commented out."""
    markers = [_COMMENT.match(line.text) for line in lines]
    plain = [line.text for line, marker in zip(lines, markers, strict=True) if not marker]
    numbered = not any(map(_STARTS_WITH_NUMBER.match, plain))
    named = numbered and not any(map(is_mostly_digits, plain))

    def marked(line: Line, marker: re.Match[str] | None) -> Line:
        label = numbered and marker and _HASH_LABEL.match(re.sub("[,;|]", " ", line.text[:200]))
        if marker is None or (label and (named or label["name"][0].isdigit())):
            return line
        return Line(line.number, line.text[marker.end() :], comment=True)

    return list(map(marked, watched(lines), markers))


def _detect(lines: list[Line]) -> Separator:
    """The separator that leaves most digits within numbers. A comma or a space may have other jobs, and so yields."""
    sample = [line.text for line in lines if not line.comment]
    sample = sample[:: len(sample) // 200 + 1]
    scores = {name: sum(_score(_cells(line, each)) for line in watched(sample)) for name, each in _CHARACTERS.items()}
    scores["space"] = sum(_score(_words(line)) for line in watched(sample) if not re.search(r",\s|\s,", line))
    numeric = list(filter(is_mostly_digits, sample)) or sample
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
    bare = _REMARK.sub("", cell) if " " in cell else cell
    return bare if bare != cell and is_number(bare) else cell


def _words(line: str) -> list[str]:
    """Split at spaces, keeping a unit with the number before it."""
    words: list[str] = []
    for in_quotes, bare in _WORD.findall(_AROUND_PLUS_MINUS.sub(r"\1", _REMARK.sub("", line))):
        if words and bare and not bare[0].isdigit() and unit_in_any_case(bare) and is_number(f"{words[-1]} {bare}"):
            words[-1] += f" {bare}"
        else:
            words.append(_trim(in_quotes or bare))
    return words


def _split(lines: list[Line], separator: Separator) -> Iterator[Row]:
    if separator == "space":
        yield from _split_at_spaces(lines)
        return
    character, following = _CHARACTERS[separator], iter(lines)
    for number, line, comment in watched(following):
        while not comment and _open_quote(line, character):
            more = next((each.text for each in following), None)
            if more is None or len(line) > _MAX_LINE or _is_next_point(more, character):
                raise Unreadable(f"line {number}: a quotation mark is not closed", "bad_row")
            line += f" {more}"
        yield Row(number, tuple(_cells(line, character)), comment)


def _is_next_point(line: str, character: str) -> bool:
    """An open quotation must not swallow it."""
    return sum(map(is_number, _cells(line.partition('"')[0], character))) > 0 and character in line.partition('"')[0]


def _open_quote(line: str, character: str) -> bool:
    """Whether a quoted cell, such as a heading of two lines, goes on in the next line."""
    return '"' in line and next(csv.reader([line + "\n"], delimiter=character, skipinitialspace=True))[-1][-1:] == "\n"


def _split_at_spaces(lines: list[Line]) -> Iterator[Row]:
    """Labels and headings hold spaces too, so each line is split in the first way that gives the usual width."""
    ways = [_ways(line.text) for line in watched(lines)]
    widths = Counter(len(each[0] if _aligned(each[0]) else each[1]) for each in watched(ways) if _score(each[1]))
    width = widths.most_common(1)[0][0] if widths else 0
    for line, each in zip(lines, ways, strict=True):
        cells = next((cells for cells in each if len(cells) == width), each[1])
        yield Row(line.number, tuple(cells), line.comment)


def _ways(line: str) -> list[list[str]]:
    wide = [_trim(cell.strip('"')) for cell in re.split(r"\s{2,}|\t", _REMARK.sub("", line).strip())]
    joined = _BEFORE_UNIT.sub(lambda gap: gap[0].replace(" ", "\0"), line)
    return [wide, _words(line), [word.replace("\0", " ") for word in _words(joined)]]


def _aligned(cells: list[str]) -> bool:
    """Whether wide gaps alone separate all the numbers of a line."""
    return len(cells) > 1 and not any(sum(map(is_number, cell.split())) > 1 and not is_number(cell) for cell in cells)
