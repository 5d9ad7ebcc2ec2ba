from assets.process import keep_freed_memory

# Importing Polars puts its allocator's settings in the environment. A command started from here would take those for
# the user's own, and so not run as it does from a shell.
keep_freed_memory()
