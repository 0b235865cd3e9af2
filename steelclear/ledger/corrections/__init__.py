"""What a changed input does to the days that are settled, and to those that wait."""
