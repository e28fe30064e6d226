"""Usage that comes as COUNTER reports."""
