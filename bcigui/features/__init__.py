"""From samples to features: spatial filters, windows, spectra."""
