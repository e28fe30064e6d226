"""A platform's settings, catalog and institutions: from files and from pages."""
