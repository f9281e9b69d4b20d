"""Numbers as East Asian keyboards and typesetters write them."""

import polars as pl

_FULL_WIDTH_OFFSET = 0xFEE0
_PLAIN = {chr(ord(plain) + _FULL_WIDTH_OFFSET): plain for plain in "0123456789+-.,:/"} | {"\N{MINUS SIGN}": "-"}


def plain_digits(cells: pl.Series) -> pl.Series:
    """Unlike Unicode's own normalisation, this does not turn 10² into 102."""
    return cells.str.replace_many(_PLAIN)
