"""The use cases that change the ledger or read a view of it."""
