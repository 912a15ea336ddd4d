"""Reads a laboratory's file. Nothing is stored."""

from service.datasets import parsing
from service.lab import units
from service.schemas.datasets import Dataset, FileOptions


def parse(content: bytes, options: FileOptions) -> Dataset:
    dataset = parsing.parse(content, options, units.conversion)
    units.axes(dataset.units)  # refuses an unknown unit now, and not at the fit
    return dataset
