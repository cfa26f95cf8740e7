"""Tables, maps and the report."""
