"""Commands that run the lab: its accounts, database, audit trail and server."""
