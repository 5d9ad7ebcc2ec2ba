"""Turns cells of text into numbers, dates and instants."""
