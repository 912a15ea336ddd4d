"""Running the application under uvicorn."""

import logging
import os
import socket
import sys
import tempfile
from typing import TYPE_CHECKING

import uvicorn
from uvicorn.supervisors import Multiprocess

from service import __version__
from service.api import logs
from service.api.access import is_loopback
from service.errors import Forbidden, Unavailable
from service.lab.administration import keys
from service.lab.opening import open_lab
from service.settings import read_settings

if TYPE_CHECKING:
    from fastapi import FastAPI

log = logging.getLogger(__name__)


def run(host: str, port: int, workers: int) -> None:
    settings = read_settings()
    with open_lab(settings) as lab:
        if not is_loopback(host) and not keys.are_required(lab):
            raise Forbidden(
                f"with no key, anyone who can reach {host or 'this machine'} could read and write the laboratory's "
                f"records. Create one first: {keys.HOW_TO_CREATE}"
            )
    logs.configure(settings)
    config = uvicorn.Config(
        f"{__name__}:worker",
        factory=True,
        workers=workers,
        lifespan="on",
        ws="none",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=75,  # longer than most proxies keep a connection idle
        timeout_worker_healthcheck=60,  # a worker that is computing may be slow to answer its supervisor
    )
    with _listen(host, port) as listener:
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        log.info("calchain %s serves %s at %s", __version__, lab.database, address, extra={"fields": {"url": address}})
        if workers == 1:
            uvicorn.Server(config).run([listener])
            return
        with tempfile.TemporaryDirectory(prefix="calchain-metrics-") as os.environ["PROMETHEUS_MULTIPROC_DIR"]:
            Multiprocess(config, sockets=[listener]).run()


def worker() -> "FastAPI":
    """The application of one process."""
    from service.api.app import create_app

    settings = read_settings()
    logs.configure(settings)
    # A lookup takes the interpreter's lock several times, and by default a computing thread keeps it 5 ms each time.
    sys.setswitchinterval(0.0005)
    return create_app(settings)


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise Unavailable(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
