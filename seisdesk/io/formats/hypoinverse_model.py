"""Hypoinverse's layered crust (.crh; Klein, 2014): a name, and then Vp and the depth of each layer's top."""

import re

from seisdesk.io.cards import NUMBER, number
from seisdesk.io.input_file import InputFile
from seisdesk.io.layering import Layering

_FIXED = re.compile(r"[ \d.]{4}[\d ][ \d.]{1,5}\s*$")
_FREE = re.compile(rf"\s*({NUMBER})\s+({NUMBER})\s*$")


def recognises(file: InputFile) -> bool:
    layers = file.opening[1:]
    is_layered = bool(layers) and all(_FIXED.match(line) or _FREE.match(line) for line in layers)
    return is_layered and not _FREE.match(file.opening[0]) and not layers[0].split()[-1].strip("0.")


def read(file: InputFile) -> None:
    layering = Layering(file)
    cards = (card for card in file.cards() if card.strip())
    next(cards)
    for card in cards:
        if (match := _FREE.match(card)) and "." in match[1]:
            layering.add(number(match[2], "depth"), number(match[1], "velocity"))
        else:
            layering.add(card.number(6, 10, "depth", 2) or 0, card.required(1, 5, "velocity", 2))
    file.assume("the model's top is at sea level")
    layering.finish()
