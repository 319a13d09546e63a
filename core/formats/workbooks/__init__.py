"""Workbooks. Only the cells that exist are visited, and each is given as its sheet shows it."""
