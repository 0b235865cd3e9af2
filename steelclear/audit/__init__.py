"""Reconciling, explaining and proving the books."""
