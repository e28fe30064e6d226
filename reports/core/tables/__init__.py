"""Reads tables as people save them: Excel, or text with any separator and encoding, under any title rows."""

from reports.core.tables.table import ABSENT, Row, Table, column_name, open_table

__all__ = ["ABSENT", "Row", "Table", "column_name", "open_table"]
