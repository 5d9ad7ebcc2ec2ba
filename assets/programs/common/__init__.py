"""What the programs share: periods, the contract with the pipeline, availability, meters and adjustments."""
