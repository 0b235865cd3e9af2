"""The one way in for a file: read, check, record, restate."""
