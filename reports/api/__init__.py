"""Our own API, /api/v1/: what its endpoints share, and those for records, usage and reports."""
