"""A derived row for each lot, which lists and statistics read. The gate never reads one."""
