"""Scoring models and comparing decoders."""
