"""Finding and fetching vintages: folders, pages, publishers and FRED's API."""
