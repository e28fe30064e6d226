"""What all pages share: charts, forms, paging and request limits."""
