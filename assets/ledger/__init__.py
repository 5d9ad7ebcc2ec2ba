"""The ledger: runs, the files that each took in, and the versions that each posted."""
