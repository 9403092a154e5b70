"""`jiwa quote`: the bill of one application."""

from argparse import ArgumentParser

from app.commands.calculation import add_calculation
from app.pricing.named_products.quoting.answer import quote_application


def configure(parser: ArgumentParser) -> None:
    add_calculation(parser, quote_application)
