"""Typesets a template as PDF/A-3, in a process that ends with it and so gives all its memory back.

Users' text reaches the template only as JSON strings, which Typst never reads as markup. What the template
does evaluate is the maths of `typeset`, made from a parsed expression.
"""

import json
import re
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import nullcontext
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from service.certificates.pdf import typst_worker
from service.errors import InvalidInput, Unavailable

_SECONDS = 300
_LARGE = 200_000  # characters of content, which is some 500 rows
_one_large_at_a_time = threading.Lock()


def typeset(template: str, content: dict[str, Any], files: dict[str, str], fonts: Path | None, at: datetime) -> bytes:
    """The template reads `content` as content.json, and `files` by their names."""
    if fonts is not None and not fonts.is_dir():
        raise Unavailable("CALCHAIN_FONTS_PATH does not name a folder", code="invalid_setting")
    text = json.dumps(content, ensure_ascii=False)
    job = {
        "files": files | _templates() | {"main.typ": _templates()[template], "content.json": text},
        "fonts": [str(fonts)] if fonts else [],
        "timestamp": int(at.timestamp()),
    }
    with _one_large_at_a_time if len(text) > _LARGE else nullcontext():
        done = _run(json.dumps(job).encode())
    if done.returncode == typst_worker.REFUSED:
        raise _refusal(done.stdout.decode(), content)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it may have run out of memory"
        raise Unavailable(f"the typesetter stopped with status {done.returncode}: {cause}", code="typesetter_failed")
    return done.stdout


def texts(content: object) -> Iterator[str]:
    """Every string within these lists and dictionaries."""
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict | list | tuple):
        for part in content.values() if isinstance(content, dict) else content:
            yield from texts(part)


def _run(job: bytes) -> "subprocess.CompletedProcess[bytes]":
    command = [sys.executable, "-P", typst_worker.__file__]
    try:
        return subprocess.run(command, input=job, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise Unavailable(f"the certificate was not typeset within {_SECONDS} s", code="typesetter_failed") from None


def _refusal(message: str, content: dict[str, Any]) -> InvalidInput:
    missing = re.search(r'the text `"(.+?)"` could not be displayed', message)
    if missing is None:
        return InvalidInput(f"the certificate cannot be typeset as PDF/A: {message}", code="unprintable")
    letters = re.sub(r"\\u\{(\w+)\}", lambda escape: chr(int(escape[1], 16)), missing[1])
    within = next((f" in {text[:80]!r}" for text in texts(content) if letters in text), "")
    return InvalidInput(
        f"no font has {letters!r} (U+{ord(letters[0]):04X}){within}; "
        "put a font that has it into the folder that CALCHAIN_FONTS_PATH names",
        code="missing_font",
    )


@cache
def _templates() -> dict[str, str]:
    return {path.name: path.read_text("utf-8") for path in Path(__file__).with_name("templates").glob("*.typ")}
