"""A module for each of the workbench's pages."""
