"""PDFs about a lot that are no certificate."""
