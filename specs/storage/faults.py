"""What the errors of SQLite's and PostgreSQL's drivers mean."""

import re

from huegate.core.messages import Message, joined, message

_DISK_FULL = message("storage.disk_full", "the disk is full. Free some space and try again")
_DISK_ERROR = message("storage.disk_error", "the disk reported an error. Check that it is not full")
_READ_ONLY = message("storage.read_only", "it is read-only. Check the permissions of the file and its folder")
_DAMAGED = message("storage.damaged", "the file is damaged, or is not a database. Restore it from a backup")
_CANNOT_OPEN = message("storage.cannot_open", "the file cannot be opened. Check its path and permissions")
_UNREACHABLE = message("storage.unreachable", "the server cannot be reached. Try again when it is back")
_NO_DATABASE = message(
    "storage.no_database", "the server has no database of this name. Check the address, or create the database"
)
_NO_ROLE = message("storage.no_role", "the server has no user of this name. Check the address")
_WRONG_PASSWORD = message(
    "storage.wrong_password", "the server did not accept the user name or the password. Check the address"
)
_NO_PERMISSION = message(
    "storage.no_permission", "this user of the server has no permission. Ask the server's administrator"
)
_SERVER_FULL = message("storage.server_full", "the server has too many connections. Try again later")
_CONNECTION_REFUSED = message("storage.connection_refused", "the server answered, but refused the connection")
_REQUEST_REFUSED = message("storage.request_refused", "it refused the request")

# By SQLite's primary result code, or PostgreSQL's SQLSTATE.
_CAUSE_OF_CODE = {
    "SQLITE_FULL": _DISK_FULL,
    "SQLITE_IOERR": _DISK_ERROR,
    "SQLITE_READONLY": _READ_ONLY,
    "SQLITE_CORRUPT": _DAMAGED,
    "SQLITE_NOTADB": _DAMAGED,
    "SQLITE_CANTOPEN": _CANNOT_OPEN,
    "53100": _DISK_FULL,
    "58030": _DISK_ERROR,
    "25006": message("storage.server_read_only", "it is read-only. Ask the server's administrator"),
    "42501": _NO_PERMISSION,
    "3F000": _NO_PERMISSION,  # The user may use no schema.
    "57P01": _UNREACHABLE,  # The server is shutting down.
    "57P02": _UNREACHABLE,  # The server has crashed.
}
# libpq gives no SQLSTATE for a failure to connect, only the words of PostgreSQL or PgBouncer. The first match counts.
_CAUSE_OF_WORDS = {
    r'database ".*" does not exist|no such database': _NO_DATABASE,
    r'role ".*" does not exist|no such user': _NO_ROLE,
    r"authentication failed|no password supplied": _WRONG_PASSWORD,
    r"permission denied for|not permitted to log in|hba\.conf": _NO_PERMISSION,
    r"too many (clients|connections)|connection slots|no more connections": _SERVER_FULL,
    r"the database system is": _UNREACHABLE,  # It is starting up, or shutting down.
    r"failed: \w+:  ": _CONNECTION_REFUSED,  # Two spaces follow the severity of a server's answer, in any language.
    r"connection|conn crashed|resolve host|translate host": _UNREACHABLE,
}


def _code_of(error: BaseException) -> str | None:
    """Return SQLite's primary result code, such as SQLITE_IOERR for SQLITE_IOERR_WRITE, or PostgreSQL's SQLSTATE."""
    if extended_code := getattr(error, "sqlite_errorname", None):
        return "_".join(extended_code.split("_")[:2])
    return getattr(error, "sqlstate", None)


def is_busy(error: BaseException) -> bool:
    """Return whether a driver's error says only that the wait for a lock ran out."""
    return _code_of(error) in ("SQLITE_BUSY", "55P03")


def is_damage(error: BaseException) -> bool:
    """Return whether a driver's error says that a SQLite file is corrupt, or is not a database."""
    return _code_of(error) in ("SQLITE_CORRUPT", "SQLITE_NOTADB")


def lacks_character(error: BaseException) -> bool:
    """Return whether a driver's error says that the database's encoding has no such character."""
    return _code_of(error) == "22P05"


def how_to_get_utf8() -> Message:
    return message("storage.make_utf8", "Make one with: CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0")


def _plain_cause(error: BaseException) -> Message:
    code = _code_of(error)
    if code in _CAUSE_OF_CODE:
        return _CAUSE_OF_CODE[code]
    if code is None or code.startswith("08"):  # SQLSTATE's class of connection errors.
        driver_text = str(error)
        for pattern, cause in _CAUSE_OF_WORDS.items():
            if re.search(pattern, driver_text):
                return cause
    return _REQUEST_REFUSED


def cause_of(error: BaseException) -> Message:
    """Return a driver's error in plain words, followed by the first line of the driver's own words."""
    driver_text = str(error)
    detail = driver_text.strip().partition("\n")[0]
    if not lacks_character(error):
        return message("storage.cause", "{cause} ({detail})", cause=_plain_cause(error), detail=detail)
    cause = message("storage.not_utf8", "it is not UTF-8, and cannot hold this text ({detail}).", detail=detail)
    way_out = message("storage.move_to_utf8", "{make}, and move there with huegate db copy", make=how_to_get_utf8())
    on_page = message("storage.move_to_utf8_on_page", "Ask whoever runs the server to move the lab to a UTF-8 database")
    return joined([cause, way_out.on_page(on_page)])
