"""Commands that keep standards, layouts and the lab's own definitions."""
