"""The words that files use, as data."""
