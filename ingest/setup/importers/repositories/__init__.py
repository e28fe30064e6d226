"""The catalogs of repositories and small journals: OAI-PMH, DSpace's CSV and DataCite's JSON.

Each format is read as deposits, and a deposit becomes an item, or for a whole book a title.
"""
