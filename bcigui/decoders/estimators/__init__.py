"""Classifiers of scikit-learn's kind, from other packages, as decoders."""
