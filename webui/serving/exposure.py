"""Who can reach the server, and what follows from that."""

import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from huegate.core.errors import InputError

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True)
class Exposure:
    host: str = "127.0.0.1"
    public_url: str | None = None
    demo: bool = False

    def __post_init__(self) -> None:
        if self.public_url:
            parts = urlsplit(self.public_url)
            if parts.scheme != "https" or not parts.hostname or parts.path.strip("/"):
                raise InputError("--public-url must be like https://huegate.example.org, with no path.")
        if self.demo and self.networked:
            raise InputError("the demo has no real passwords, so it serves this computer only.")

    @property
    def networked(self) -> bool:
        return self.host not in _LOOPBACK or bool(self.public_url)

    @property
    def host_in_address(self) -> str:
        """The host as it stands in an address, where IPv6 needs brackets."""
        return f"[{self.host}]" if ":" in self.host else self.host

    @property
    def host_names(self) -> list[str]:
        """The host names that a request may be addressed to."""
        names = ["127.0.0.1", "localhost", self.host_in_address]
        if self.public_url:
            return [*names, urlsplit(self.public_url).hostname or ""]
        return [*names, socket.gethostname()] if self.networked else names
