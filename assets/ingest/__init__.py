"""From inbox files to raw rows. `read.read_file` turns a file into typed rows; `intake` decides what is in force."""
