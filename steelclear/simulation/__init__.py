"""The simulated market and the demo book."""
