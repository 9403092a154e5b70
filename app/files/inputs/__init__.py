"""Users' tables, policies, members and couples."""
