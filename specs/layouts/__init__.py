"""Saved layouts: what people have said that a kind of file holds."""
