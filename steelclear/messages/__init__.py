"""What is said to a person, and its Chinese."""
