"""Recordings in text tables: the table first, then what its columns mean."""
