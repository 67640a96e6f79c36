"""Early readings: the newest vintage, brought up to date with series that FRED has sooner."""
