"""Copies of a ledger: as a SQLite file, and as an export of its log in an open form."""
