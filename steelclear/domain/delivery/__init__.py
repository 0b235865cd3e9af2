"""What passes between accounts at expiry: allocation, payment, defaults and charges."""
