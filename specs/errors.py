"""Errors of the services. Their messages are written for the user."""

from huegate.core.errors import ErrorWithMessage, InputError


class NotFound(InputError):
    """There is no such record."""


class Conflict(InputError):
    """The request is well formed, but the records as they stand do not allow it."""


class StorageError(ErrorWithMessage):
    """The database cannot be used just now. Nothing was stored."""


class Busy(StorageError):
    """Another write has taken too long to wait for."""

    def __init__(self) -> None:
        super().__init__(
            "the database is busy with another write, such as a large import. Nothing was stored. Try again."
        )


class Forbidden(InputError):
    """The actor may not do this, or is not who they claim to be."""
