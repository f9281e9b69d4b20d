"""Reflectors, Vp/Vs and other measures of the crust (Tsukuda 1976)."""
