"""Tables and queries. Rows are only ever added: nothing is updated or deleted."""
