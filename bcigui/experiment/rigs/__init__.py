"""Each kind of source, joined to the loop."""
