"""The methods of `Books`, by subject. Scripts, the command line and the workbench all act through them."""
