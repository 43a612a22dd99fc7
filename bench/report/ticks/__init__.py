"""A controller's tick, through the installed C library and Python package."""
