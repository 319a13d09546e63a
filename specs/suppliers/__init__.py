"""The lab's suppliers."""
