"""Put figures and tables inside the page, as far as a mailable size allows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote

from poxfit.report.figures.drawing.images import Image

_PLAIN = " !$'()*+,/:;=?@[]{}|"  # need no escape in a data address, nor in a quoted attribute


@dataclass(frozen=True)
class Picture:
    address: str
    alt: str
    width: int
    height: int


def data_address(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8,{quote(text, safe=_PLAIN)}"


def picture(image: Image) -> Picture:
    """As an image, an SVG can run no script and its ids cannot meet another's."""
    svg = image.svg.decode()
    size = re.search(r"viewBox='0 0 (\d+) (\d+)'", svg)
    assert size
    width, height = (round(1.6 * float(each)) for each in size.groups())
    return Picture(data_address("image/svg+xml", svg), image.alt, width, height)


@dataclass
class Allowance:
    """Bytes left for figures and downloads. What does not fit stays in its folder."""

    left: int

    def grants(self, size: int) -> bool:
        fits = size <= self.left
        if fits:
            self.left -= size
        return fits

    def pictures(self, images: Mapping[str, Image]) -> dict[str, Picture]:
        """All of them or none, so that no section is half there."""
        found = {name: picture(image) for name, image in images.items()}
        return found if self.grants(sum(len(each.address) for each in found.values())) else {}

    def download(self, text: str, kind: str = "text/csv") -> str | None:
        address = data_address(kind, text)
        return address if self.grants(len(address)) else None
