"""`jiwa price`: one policy."""

from argparse import ArgumentParser

from app.commands.calculation import add_calculation
from app.jobs.downloads import quote_xlsx
from app.pricing.quote.answer import price_policy


def configure(parser: ArgumentParser) -> None:
    add_calculation(parser, price_policy, {"xlsx": quote_xlsx})
