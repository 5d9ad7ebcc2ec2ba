"""Turns a file into typed rows, or says why it cannot. `read.read_file` is the way in."""
