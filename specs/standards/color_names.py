"""Making the standards of release 0.1.0 searchable by the name of their color, which their search text lacks."""

import json
from collections.abc import Iterator

from sqlalchemy import Connection, select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.names import name_key
from huegate.core.tolerance.files.spec_file import parse_specification
from huegate.core.tolerance.reporting.color_name import color_name
from huegate.specs.standards.models import StandardVersion
from huegate.specs.storage.names import store_keys

_ANY_CRITERIA = [{"metric": "L", "max": 100}]  # The real criteria are in another table, and do not change the name.


def _missing_names(session: Session) -> Iterator[tuple[int, str]]:
    """Yield the id of each version whose search text lacks its color's name, with the key of that name."""
    query = select(StandardVersion.id, StandardVersion.document, StandardVersion.search_text)
    for version_id, document, search_text in session.execute(query.order_by(StandardVersion.id)).all():
        try:
            name = color_name(parse_specification({**json.loads(document), "criteria": _ANY_CRITERIA}))
        except (InputError, ValueError, TypeError):
            continue  # An altered row must not stop the upgrade: the audit is what reports it.
        if name and name_key(name) not in search_text:
            yield version_id, name_key(name)


def index_color_names(connection: Connection) -> None:
    """Store the missing names as keys.

    A migration calls this once `name_keys` exists. It reads only columns of 0.1.0.
    """
    with Session(connection) as session:
        store_keys(session, StandardVersion.__tablename__, list(_missing_names(session)))
