"""One function for each page: what it shows, and from which views."""
