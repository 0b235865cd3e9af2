"""Runs the day by itself. It calls the ledger and decides nothing."""
