"""The event log: its tables, batches and seals, and reading it as of any batch."""
