"""Warrants, delivery, pick-up and disputes: chapter 3 of each rulebook."""
