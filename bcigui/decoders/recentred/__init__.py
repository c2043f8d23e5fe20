"""The stages of `bayes` for raw EEG. docs/decoder.md has the method.

The constants that act while a model runs are part of the model format: to change one, add a kind.
"""
