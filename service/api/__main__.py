"""Writes the OpenAPI description to the file that is named, for `make openapi`."""

import sys
from pathlib import Path

from service.api.app import create_app
from service.api.description import as_text

if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(as_text(create_app()).encode())
