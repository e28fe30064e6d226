"""Set-up files in: platform.toml, tables, catalogs such as KBART and Crossref's, and GeoIP files.

Each format gives the same records. A plan compares them with what is stored, and is then written in one transaction.
"""
