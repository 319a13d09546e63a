"""Advice on what to add to a batch that fails on color."""
