"""The `Ledger` class, in one part for each area of work. It reads arguments and holds no rule.

Each method imports what only it needs, so that no command waits for the code of another.
"""
