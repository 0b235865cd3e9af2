"""The order book of a market that matches its own trades."""
