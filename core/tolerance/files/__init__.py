"""Reading and writing specifications: as TOML, in a spreadsheet, or in an instrument's file."""
