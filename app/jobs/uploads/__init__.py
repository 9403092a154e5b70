"""The calculations that start from a user's file, for a route and its command.

Each imports its reader when it runs, because that brings polars, which the server itself never loads. They are
separate modules so that a command imports only its own calculation.
"""
