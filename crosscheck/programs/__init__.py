"""Families of random programs. Each is a function from a random generator to a `Program`."""
