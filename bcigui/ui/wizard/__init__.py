"""The training wizard, one module a page."""
