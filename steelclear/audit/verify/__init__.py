"""The checks behind `verify`. Each yields everything that it finds."""
