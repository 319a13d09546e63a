"""What is on record about a lot: its rounds, readings and decisions. The gate finds its exceptions in these."""
