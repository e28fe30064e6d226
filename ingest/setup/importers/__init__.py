"""Set-up files in: platform.toml, tables, KBART and Crossref.

Each format gives the same records. A plan compares them with what is stored, and is then written in one transaction.
"""
