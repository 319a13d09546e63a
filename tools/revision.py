"""Draft the next migration from the models: `python tools/revision.py 0003 "What it does"`.

Then read the draft, call `protect` on any new table, and raise REVISION in specs/storage/schema.py.
"""

import sys

from alembic import command
from sqlalchemy import create_engine

from huegate.specs.storage.schema import alembic_config

if __name__ == "__main__":
    with create_engine("sqlite://").begin() as connection:
        command.upgrade(alembic_config(connection), "head")
        command.revision(alembic_config(connection), sys.argv[2], autogenerate=True, rev_id=sys.argv[1])
