"""Speed and memory, measured on made-up books. Run `python -m benchmarks`."""
