"""Reading and writing tables, policy files and workbooks."""
