"""The tools that every PDF is made with. They know no database."""
