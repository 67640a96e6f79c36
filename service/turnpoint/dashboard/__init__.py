"""The page at `/`. It lays out the typed answers, and works out nothing about the record."""
