"""The record's own terms: runs, readings and calls. No files, database or estimation."""
