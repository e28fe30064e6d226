"""Reads a library's holdings and costs from a table or a KBART file."""
