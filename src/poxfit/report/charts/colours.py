"""Okabe and Ito's colours, which stay apart under the common kinds of colour blindness."""

BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8A8A8A"
PALE_BLUE, PALE_GREY, WHITE = "#C4DFEF", "#DDE0E3", "#FFFFFF"
QUIET = "#59636E"
PALETTE = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)


def pale(colour: str, strength: float = 0.25) -> str:
    mixed = (round(255 - strength * (255 - each)) for each in bytes.fromhex(colour[1:]))
    return "#" + bytes(mixed).hex()
