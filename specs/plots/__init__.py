"""One drawing system for pages and PDFs: each plot makes a `Scene`, which `svg` and `pdf` write out."""
