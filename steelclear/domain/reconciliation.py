"""Recorded reconciliations, and the closing of their breaks."""
