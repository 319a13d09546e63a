"""Commands that measure, judge and compare colors, and record nothing."""
