"""A lean HTTP client for loopback, so that what is timed is the service and not a client library."""

import asyncio
import socket
import statistics
import time
from urllib.parse import urlsplit


def _request(path):
    return f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode()


def _length(head):
    assert head.startswith(b"HTTP/1.1 200"), head
    return int(head.partition(b"content-length: ")[2].partition(b"\r")[0])


def _connect(url):
    return socket.create_connection(("127.0.0.1", urlsplit(url).port))


def _get(connection, path):
    connection.sendall(_request(path))
    head, _, body = connection.recv(1 << 20).partition(b"\r\n\r\n")
    left = _length(head) - len(body)
    while left:
        left -= len(connection.recv(1 << 20))


def in_turn(url, paths):
    """Get each path, one after another on one connection."""
    with _connect(url) as connection:
        for path in paths:
            _get(connection, path)


def median_latencies(*targets, rounds=1500):
    """Of each (url, path), in seconds. They take turns, so that they meet the same machine."""
    sockets = [_connect(url) for url, _ in targets]
    times = [[] for _ in targets]
    for _ in range(rounds):
        for connection, (_, path), found in zip(sockets, targets, times, strict=True):
            start = time.perf_counter()
            _get(connection, path)
            found.append(time.perf_counter() - start)
    for connection in sockets:
        connection.close()
    return [statistics.median(found) for found in times]


def under_load(url, paths, connections=32, each=400):
    """Answers per second, and the 99th percentile of their latency. Any status but 200 is an error."""
    times = []

    async def caller(first):
        reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(url).port)
        for i in range(each):
            start = time.perf_counter()
            writer.write(_request(paths[(first + i) % len(paths)]))
            await reader.readexactly(_length(await reader.readuntil(b"\r\n\r\n")))
            times.append(time.perf_counter() - start)
        writer.close()

    async def run():
        async with asyncio.timeout(120):
            await asyncio.gather(*map(caller, range(connections)))

    start = time.perf_counter()
    asyncio.run(run())
    return len(times) / (time.perf_counter() - start), statistics.quantiles(times, n=100)[98]
