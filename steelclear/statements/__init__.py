"""The daily statement that a client is sent."""
