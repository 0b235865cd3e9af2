"""The Warrant aggregate and its events: goods, factory pick-up and disputes."""
