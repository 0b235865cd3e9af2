"""Tables built from events, and the queries behind each view."""
