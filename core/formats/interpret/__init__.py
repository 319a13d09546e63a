"""Turning a surveyed file into readings. These steps are the same for every format."""
