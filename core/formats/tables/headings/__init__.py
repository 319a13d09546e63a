"""The headings of a table that has one sample a row, and the role that they give to each column."""
