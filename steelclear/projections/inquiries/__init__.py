"""The views that answer a regulator's questions."""
