"""The dockable panels. Each draws the latest snapshot."""
