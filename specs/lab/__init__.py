"""The lab's settings and time zone."""
