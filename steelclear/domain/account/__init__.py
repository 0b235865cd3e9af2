"""The Account aggregate and its events: fills, lots, margin, calls, breaches and obligations."""
