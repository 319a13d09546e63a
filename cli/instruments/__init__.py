"""Commands about the lab's instruments."""
