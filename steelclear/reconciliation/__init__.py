"""Comparing outside files with the ledger, and naming the likely cause of each difference."""
