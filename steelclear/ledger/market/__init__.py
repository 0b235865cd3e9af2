"""The practice market: placing orders, and viewing a day that is still open."""
