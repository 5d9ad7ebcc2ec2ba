"""The settlement programs, a folder each, and in `common` what they share."""
