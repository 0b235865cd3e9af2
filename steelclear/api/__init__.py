"""The `Ledger` class, in one part for each area of work. It reads arguments and holds no rule."""
