"""Serving the pages with waitress, which runs on Windows too."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from typing import Any

from flask import Flask
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher

from huegate.core.errors import InputError
from huegate.specs.certificates.public import PATH as PUBLIC_PATH
from huegate.webui.app import WAITING_WRITERS
from huegate.webui.serving import logs
from huegate.webui.serving.exposure import Exposure
from huegate.webui.serving.incoming import PUBLIC_BYTES

_CONNECTIONS = 400  # Clients that were told to try again keep theirs open. On Windows, 512 can be watched at most.
_READER_THREADS = 8


class Lanes(ThreadedTaskDispatcher):
    """Requests that only read have threads of their own, so they never queue behind writers.

    Waiting writers can take only half of the other threads. The rest serve forms that store nothing, and tell further
    writers to try again.
    """

    def __init__(self) -> None:
        super().__init__()
        self._readers = ThreadedTaskDispatcher()
        self._readers.set_thread_count(_READER_THREADS)
        self.set_thread_count(2 * WAITING_WRITERS)

    def add_task(self, task: Any) -> None:
        if getattr(task.requests[0], "command", None) in ("GET", "HEAD"):  # A malformed request has none.
            self._readers.add_task(task)
        else:
            super().add_task(task)

    def shutdown(self, cancel_pending: bool = True, timeout: int = 5) -> bool:
        readers_stopped = self._readers.shutdown(cancel_pending, timeout)
        others_stopped = super().shutdown(cancel_pending, timeout)
        return readers_stopped and others_stopped


class _Parser(HTTPRequestParser):
    """Waitress takes in a whole body before the application sees any of it, so the public page's limit is set here."""

    path: str

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.path.strip("/") == PUBLIC_PATH.strip("/"):
            self.adj = copy(self.adj)
            self.adj.max_request_body_size = PUBLIC_BYTES


class _Channel(HTTPChannel):
    parser_class = _Parser


def run(app: Flask, exposure: Exposure, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the address once the server is listening."""
    logs.start(requests=not exposure.demo)
    host = exposure.host
    scheme = "https" if exposure.public_url else "http"
    listeners: dict[int, Any] = {}
    try:
        server = create_server(
            app,
            map=listeners,
            host=host,
            port=port,
            url_scheme=scheme,
            _dispatcher=Lanes(),
            connection_limit=_CONNECTIONS,
            ident="Huegate",
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {host}, port {port} ({error}). Choose another with --port.") from None
    for listener in listeners.values():
        listener.channel_class = _Channel
    listening_port = getattr(server, "effective_port", port)  # With port 0, the system has chosen one.
    announce(f"http://{exposure.host_in_address}:{listening_port}/")
    with suppress(KeyboardInterrupt):
        server.run()
