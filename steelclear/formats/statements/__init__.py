"""Brokers' statements, in each of their layouts."""
