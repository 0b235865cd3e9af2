"""The edition of the clearing code. Each batch records it."""

# Raise it whenever the same inputs can give other results, and say what changed in docs/editions.md.
EDITION = 6
