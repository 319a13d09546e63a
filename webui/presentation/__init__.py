"""Preparing records for templates and downloads."""
