"""Judging readings against a specification."""
