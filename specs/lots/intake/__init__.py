"""Taking readings in: finding their standard, lot and round, and recording them."""
