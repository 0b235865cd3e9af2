"""Sorting what files say against what the ledger knows: new, the same again, amended or cancelled."""
