"""An event-sourced clearing ledger for SHFE steel futures."""
