"""Recordings, their events and channels, and one reader for each format."""
