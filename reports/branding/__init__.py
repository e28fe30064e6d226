"""A provider's own name, look and host names."""
