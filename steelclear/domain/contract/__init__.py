"""The Contract aggregate and its events: life, prices, locks, rates and position limits."""
