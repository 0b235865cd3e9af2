"""Each table's columns, with one file for each outside layout."""
