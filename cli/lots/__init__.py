"""Commands that record, decide on and release lots."""
