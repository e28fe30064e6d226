"""Fetches reports from another COUNTER API, and imports them."""
