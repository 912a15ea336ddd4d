"""Writes the OpenAPI description to the first file that is named, and the page of codes to any second."""

import sys
from pathlib import Path

from service.api.app import create_app
from service.api.openapi.codes import manual_page
from service.api.openapi.description import as_text

if __name__ == "__main__":
    for name, text in zip(sys.argv[1:], (as_text(create_app()), manual_page()), strict=False):
        Path(name).write_bytes(text.encode())
