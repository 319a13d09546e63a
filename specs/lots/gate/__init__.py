"""The gate for release: it finds a lot's exceptions, and says which of them hold the lot."""
