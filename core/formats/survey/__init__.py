"""Giving each part of a file a role, and noting what the file says about its readings."""
