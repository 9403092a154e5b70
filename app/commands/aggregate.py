"""`jiwa aggregate`: the distribution of a portfolio's total claims."""

from argparse import ArgumentParser

from app.commands.calculation import add_calculation
from app.pricing.aggregate import aggregate_claims


def configure(parser: ArgumentParser) -> None:
    add_calculation(parser, aggregate_claims)
