"""Reading lots and samples back, for pages, commands and papers."""
