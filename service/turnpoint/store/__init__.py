"""The database: tables, transactions, locks, and the queries on each kind of record."""
