"""Alerts by mail and chat, which follow the log."""
