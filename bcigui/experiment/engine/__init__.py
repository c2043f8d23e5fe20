"""Runs a rig apart from the window: requests go in, and reports come out."""
