"""Each paper's results, rebuilt: `python -m benchmarks.papers NAME`."""
