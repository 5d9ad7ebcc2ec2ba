"""What the pipeline does: take in files, settle programs, keep the ledger, and write reports."""
