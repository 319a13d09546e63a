"""The JSON API under /api/v1."""

from huegate.webui.api import instruments  # noqa: F401
