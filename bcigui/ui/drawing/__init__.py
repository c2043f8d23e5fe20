"""What all that is drawn shares: the theme, plots, symbols and icons."""
