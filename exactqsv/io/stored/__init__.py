"""Our own stored formats: problem files and JSON results. Each carries a version."""
