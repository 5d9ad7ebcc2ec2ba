"""The engine. A rule is written once, as a formula; it is evaluated in columns and explained from what was stored."""
