"""Verdicts and specifications for their readers: as words, tables and JSON."""
