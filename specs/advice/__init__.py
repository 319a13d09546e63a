"""Advice on what to add to a stored lot."""
