"""What inputs must be (datasets, pandera schemas) and what makes them suspicious (Great Expectations)."""
