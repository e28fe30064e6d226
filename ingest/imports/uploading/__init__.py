"""Imports files of reports that a publisher hands over: on a page, or with `import_reports`."""
