"""Inputs that Capsettle makes up: the demo's, and the templates of a new workspace. All are synthetic."""
