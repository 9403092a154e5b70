"""Requests and answers, with their descriptions."""
