"""Explaining the books, showing what changed in them, and proving them."""
