"""Use by funder, and by author."""
