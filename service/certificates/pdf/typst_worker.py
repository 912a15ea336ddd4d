"""Runs Typst once, as a program of its own: JSON with the files comes in, and the PDF goes out.

Typst keeps what it has laid out for the life of its process, which is some hundreds of megabytes for a long table.
This file imports nothing of the service, so that it starts quickly.
"""

import json
import sys
from typing import Any

REFUSED = 3  # the exit status where the output is Typst's message


def main() -> int:
    import typst

    job = json.load(sys.stdin.buffer)
    files: Any = {name: text.encode() for name, text in job["files"].items()}
    try:
        pdf = typst.compile(files, font_paths=job["fonts"], pdf_standards="a-3b", timestamp=job["timestamp"])
    except typst.TypstError as error:
        sys.stdout.buffer.write(error.message.encode())
        return REFUSED
    assert isinstance(pdf, bytes)
    sys.stdout.buffer.write(pdf)
    return 0


if __name__ == "__main__":
    sys.exit(main())
