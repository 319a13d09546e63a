"""Layouts: what was found in a file, and what a person has said that a kind of file holds."""
