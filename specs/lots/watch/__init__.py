"""Watched folders, into which instruments drop their files."""
