"""What is read out of the ledger: explanations, differences, statements and evidence."""
