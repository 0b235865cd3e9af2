"""Contracts, accounts, warrants, their events and the rules. No I/O and no clock."""
