"""Turns the bytes of a file, whatever its container and encoding, into grids of text."""
