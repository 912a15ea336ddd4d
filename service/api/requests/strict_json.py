"""JSON with one meaning only. Python's own reader would take NaN, and keep the last of two equal keys."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from service.api.requests.validation import Path, pointer
from service.errors import InvalidInput, LimitExceeded

MAX_DEPTH = 32
_STRING = re.compile(rb'"(?:[^"\\]++|\\.?)*+"?', re.DOTALL)
_STEPS = dict.fromkeys(b"[{", 1) | dict.fromkeys(b"]}", -1)
_OTHER_BYTES = bytes(set(range(256)) - set(_STEPS))


@dataclass
class _Flaw:
    """Stands in for what was refused, until its place is known."""

    message: str
    key: str | None = None


def parse(body: bytes) -> Any:
    brackets = _STRING.sub(b"", body).translate(None, _OTHER_BYTES)
    if max(accumulate(map(_STEPS.__getitem__, brackets)), default=0) > MAX_DEPTH:
        raise LimitExceeded(f"the body is nested deeper than the limit of {MAX_DEPTH} levels", pointer="")
    flawed = False

    def constant(word: str) -> _Flaw:
        nonlocal flawed
        flawed = True
        return _Flaw(f"{word} is not a number in JSON")

    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any] | _Flaw:
        nonlocal flawed
        if len(unique := dict(pairs)) == len(pairs):
            return unique
        flawed = True
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        return _Flaw(f"the key {key[:100]!r} is given more than once", key)

    try:
        content = json.loads(body.decode("utf-8-sig"), object_pairs_hook=members, parse_constant=constant)
    except UnicodeDecodeError as error:
        raise _invalid(f"the body is not UTF-8, at byte {error.start}") from None
    except json.JSONDecodeError as error:
        raise _invalid(f"the body is not JSON: {error.msg} at line {error.lineno}, column {error.colno}") from None
    except ValueError:
        raise _invalid("the body holds a number with thousands of digits") from None
    if flawed:
        _refuse_flaw(content, ())
    return content


def _refuse_flaw(node: Any, path: Path) -> None:
    if isinstance(node, _Flaw):
        raise _invalid(node.message, path if node.key is None else (*path, node.key))
    if isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            _refuse_flaw(child, (*path, step))


def _invalid(message: str, path: Path = ()) -> InvalidInput:
    return InvalidInput(message, code="invalid_json", pointer=pointer(path))
