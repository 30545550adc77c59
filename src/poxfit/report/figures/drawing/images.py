"""Drawn figures as files. Light to import: nothing here needs matplotlib."""

import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self
from xml.etree import ElementTree

from pydantic import Field, SkipValidation

from poxfit.files import write_bytes
from poxfit.result import Lazy, Result


@dataclass(frozen=True)
class Image:
    svg: bytes
    png: bytes = b""  # not read back: the page shows the SVG

    @property
    def alt(self) -> str:
        return ElementTree.fromstring(self.svg).findtext("{http://www.w3.org/2000/svg}title", "")

    def save(self, path: Path) -> None:
        """As `path`.png and `path`.svg."""
        write_bytes(path.with_name(f"{path.name}.png"), self.png)
        write_bytes(path.with_name(f"{path.name}.svg"), self.svg)

    @classmethod
    def load(cls, svg: Path) -> Self:
        return cls(svg.read_bytes())


class Figures(Result):
    images: SkipValidation[Mapping[str, Image]] = Field(default={}, exclude=True, repr=False)

    def save(self, folder: Path) -> dict[str, Any]:
        shutil.rmtree(folder / "figures", ignore_errors=True)
        for name, image in self.images.items():
            image.save(folder / "figures" / name)
        return super().save(folder)

    @classmethod
    def load(cls, folder: Path, facts: Mapping[str, Any], tables: Iterable[str]) -> Self:
        paths = sorted((folder / "figures").glob("*.svg"))
        return cls(**facts, images=Lazy({path.stem: partial(Image.load, path) for path in paths}))
