"""The pages on which a clerk works. They call the same use cases as the command line, and hold no rule."""
