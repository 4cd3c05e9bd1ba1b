"""Ways to compute an operation. `contract` says what an engine is, and `choice` picks one for a job."""
