"""The seismogram panel."""
