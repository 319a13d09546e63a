"""The tables of lots, and how readings and results are packed into their rows."""
