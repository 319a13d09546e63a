"""Reading text, numbers and dates, however they were saved or typed."""
