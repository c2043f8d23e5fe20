"""Comparing decoders over many subjects, from one TOML file."""
