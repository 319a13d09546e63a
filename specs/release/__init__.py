"""Releasing lots: the reviewer's queue, the release itself, and the label."""
