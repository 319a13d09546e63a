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


class Lanes(ThreadedTaskDispatcher):
    """Requests that only read have threads of their own, so they never queue behind writers.

    Of the rest, half are kept from waiting writers, for the forms that store nothing and for telling writers to retry.
    """

    def __init__(self) -> None:
        super().__init__()
        self._readers = ThreadedTaskDispatcher()
        self._readers.set_thread_count(8)
        self.set_thread_count(2 * WAITING_WRITERS)

    def add_task(self, task: Any) -> None:
        if getattr(task.requests[0], "command", None) in ("GET", "HEAD"):  # A malformed request has none.
            self._readers.add_task(task)
        else:
            super().add_task(task)

    def shutdown(self, cancel_pending: bool = True, timeout: int = 5) -> bool:
        return self._readers.shutdown(cancel_pending, timeout) & super().shutdown(cancel_pending, timeout)


class _Parser(HTTPRequestParser):
    """Waitress takes in a whole body before the application sees any of it, so a stranger's is limited here."""

    path: str

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.path.strip("/") == PUBLIC_PATH.strip("/"):
            self.adj = copy(self.adj)
            self.adj.max_request_body_size = PUBLIC_BYTES


class _Channel(HTTPChannel):
    parser_class = _Parser


def run(app: Flask, exposure: Exposure, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the address once it is listening."""
    logs.start(requests=not exposure.demo)
    host, scheme = exposure.host, "https" if exposure.public_url else "http"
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
    announce(f"http://{f'[{host}]' if ':' in host else host}:{getattr(server, 'effective_port', port)}/")
    with suppress(KeyboardInterrupt):
        server.run()
