"""Alembic's entry point. Huegate hands it an open transaction; `tools/revision.py` writes new revisions."""

from alembic import context

from huegate.specs.audit.tables import METADATA

context.configure(connection=context.config.attributes["connection"], target_metadata=METADATA)
with context.begin_transaction():
    context.run_migrations()
