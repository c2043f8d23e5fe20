"""The stages of `bayes` for raw EEG. docs/decoder.md has the method."""
