"""A TCP relay on loopback, in front of the tests' PostgreSQL, that can lose the connection at a write's COMMIT."""

import select
import socket
from contextlib import contextmanager, suppress
from enum import Enum, auto
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Thread

from huegate.specs.storage.engine import parse_url


class Cut(Enum):
    REQUEST = auto()  # The server never gets the COMMIT.
    ANSWER = auto()  # The server commits, and its answer is lost.
    AFTERWARDS = auto()  # The answer arrives, and then the connection ends.


class _Connection(BaseRequestHandler):
    def handle(self):
        if not self.server.is_down:
            with suppress(ConnectionError), socket.create_connection(self.server.target) as upstream:
                for end in (self.request, upstream):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._relay(self.request, upstream)

    def _relay(self, client, upstream):
        has_inserted = False
        while True:
            sender = select.select([client, upstream], [], [])[0][0]
            data = sender.recv(2**16)
            if not data or self.server.is_down:
                return
            if sender is upstream:
                client.sendall(data)
                continue
            has_inserted = has_inserted or b"INSERT INTO" in data
            if b"COMMIT\0" in data:
                if has_inserted and self.server.cut:
                    return self._cut(client, upstream, data)
                has_inserted = False
            upstream.sendall(data)

    def _cut(self, client, upstream, commit):
        cut, self.server.cut = self.server.cut, None
        self.server.is_down = self.server.stays_down
        if cut is not Cut.REQUEST:
            upstream.sendall(commit)
            answer = upstream.recv(2**16)
            if cut is Cut.AFTERWARDS:
                client.sendall(answer)


class Relay(ThreadingTCPServer):
    """`url` reaches the same database as the address that it was made for."""

    daemon_threads = True

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), _Connection)
        direct = parse_url(url)
        self.target = direct.host, direct.port or 5432
        relayed = direct.set(host="127.0.0.1", port=self.server_address[1], query={"sslmode": "disable"})
        self.url = relayed.render_as_string(hide_password=False)
        self.cut, self.stays_down, self.is_down = None, False, False

    def cut_next_commit(self, cut, *, stay_down=False):
        self.cut, self.stays_down = cut, stay_down


@contextmanager
def relay_to(url):
    with Relay(url) as relay:
        Thread(target=relay.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield relay
        finally:
            relay.shutdown()
