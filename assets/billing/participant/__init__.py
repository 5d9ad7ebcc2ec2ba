"""The books of one who is paid by an ISO: accruals, statements received, differences and claims."""
