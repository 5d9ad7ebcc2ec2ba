"""The workbench: a web application on loopback, over the same code as the command line."""
