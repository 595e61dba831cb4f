"""Commands: parse, call a flow or a query, print."""
