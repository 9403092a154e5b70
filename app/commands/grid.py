"""`jiwa grid`: one policy along axes."""

from argparse import ArgumentParser

from app.commands.calculation import add_calculation
from app.jobs.downloads import RATE_CARDS
from app.pricing.grid.grid import price_grid


def configure(parser: ArgumentParser) -> None:
    add_calculation(parser, price_grid, RATE_CARDS)
