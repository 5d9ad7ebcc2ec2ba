"""A line's lineage: whole as JSON, or cut down to what matters for a terminal or a page."""
