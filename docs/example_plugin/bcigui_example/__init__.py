"""An example of a plug-in for bcigui. pyproject.toml names its parts."""
