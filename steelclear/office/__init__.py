"""People at work on a ledger: users, previews, proposals and their approval, and the day in hand."""
