"""One application: its bill, and the workings."""
