"""Coverage-guided fuzzers for the parsers, run by `python -m fuzz`."""
