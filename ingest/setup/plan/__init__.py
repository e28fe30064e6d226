"""Works out what a load would change, without a lock on the database, and then writes it."""
