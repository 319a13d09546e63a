"""PDFs that are no certificate: a lot's record, comments on dips, and the audit report."""
