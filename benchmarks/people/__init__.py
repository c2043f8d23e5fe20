"""`bayes` on real people: `python -m benchmarks.people FOLDER` prints docs/decoder.md's tables."""
