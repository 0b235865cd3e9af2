"""Rule figures as TOML, one file for each product and version, and the models that check them."""
