"""Liquidation plans, forced reductions and forecasts."""
