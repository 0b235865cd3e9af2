"""Workbooks for a clerk to fill in, derived from the declared kinds of table."""
