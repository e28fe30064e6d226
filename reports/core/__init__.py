"""What every feature uses: errors, storage, periods, identifiers, jobs, tables and web helpers."""
