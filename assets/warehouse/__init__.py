"""The warehouse: raw rows and dbt's models. It can always be rebuilt from the archive and the ledger."""
