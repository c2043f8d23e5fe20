"""The two-level decoder of Abascal, Arruti, Martín and Muguerza 2014, one module a box."""
