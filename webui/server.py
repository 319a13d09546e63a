"""Serving the pages with waitress, which runs on Windows too."""

from collections.abc import Callable
from contextlib import suppress

from flask import Flask
from waitress.server import create_server

from huegate.core.errors import InputError
from huegate.webui import logs
from huegate.webui.app import WAITING_WRITERS
from huegate.webui.exposure import Exposure

_THREADS = 2 * WAITING_WRITERS  # Half are left for readers, however many writers wait.
_CONNECTIONS = 400  # Clients that were told to try again keep theirs open. On Windows, 512 can be watched at most.


def run(app: Flask, exposure: Exposure, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the address once it is listening."""
    logs.start(requests=not exposure.demo)
    host, scheme = exposure.host, "https" if exposure.public_url else "http"
    try:
        server = create_server(
            app,
            host=host,
            port=port,
            url_scheme=scheme,
            threads=_THREADS,
            connection_limit=_CONNECTIONS,
            ident="Huegate",
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {host}, port {port} ({error}). Choose another with --port.") from None
    announce(f"http://{f'[{host}]' if ':' in host else host}:{getattr(server, 'effective_port', port)}/")
    with suppress(KeyboardInterrupt):
        server.run()
