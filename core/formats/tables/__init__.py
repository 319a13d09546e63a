"""Tables, in text or in a sheet: first a survey of their headings, then their rows."""
