"""One analysis of a project, with the changes to it that are not saved yet."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from pathlib import Path

from poxfit.analysis.analysis import run_in_memory
from poxfit.analysis.locations import open_for, read_locations
from poxfit.analysis.run import Run, Terms
from poxfit.analysis.stages import STAGES
from poxfit.analysis.triage import with_skips
from poxfit.config import AnalysisSettings, Config
from poxfit.counts.questions import Question, Refusal
from poxfit.counts.result import PlaceCounts
from poxfit.counts.source import DataFile, Source
from poxfit.documents import read_yaml, validate
from poxfit.errors import InputError
from poxfit.fetch.copies import Copy
from poxfit.files import digest, file_digest, write_bytes
from poxfit.history.versions import with_history
from poxfit.model.model import Model
from poxfit.pipeline.inputs.config_files import read_config
from poxfit.pipeline.inputs.project import NAME, create_project, set_keys
from poxfit.pipeline.inputs.readings import Reader
from poxfit.pipeline.job_specs import Entry
from poxfit.pipeline.layout import HISTORY, LOGS, RESULTS, WORK

CONFIG = Path("config.yaml")
PRIVATE = 0o600
Keys = dict[str, object]  # None drops a key, and a Path is a file that the project has yet to copy


@dataclass
class Preview:
    """What the file gives under some keys. Nothing is read until it is asked for."""

    name: str
    settings: AnalysisSettings
    file: DataFile
    seed: int
    is_in_project: bool

    @cached_property
    def model(self) -> Model:
        return self.settings.load_model()

    @cached_property
    def source(self) -> Source:
        kept = Reader().kept(self.name, self.settings) if self.is_in_project else None
        return open_for(self.file, self.settings, self.model, kept)

    @cached_property
    def refusal(self) -> InputError | None:
        try:
            if not self.settings.has_places:  # `readings` would keep the words, not the question
                self.source.counted(next(iter(self.source.request.places), None))
            errors = [each.error for each in self.readings]
        except InputError as error:
            return error
        return InputError(errors[0]) if all(errors) else None

    @property
    def question(self) -> Question | None:
        return self.refusal.question if isinstance(self.refusal, Refusal) else None

    @cached_property
    def readings(self) -> list[PlaceCounts]:
        found = read_locations(self.name, self.settings, self.source)
        return with_skips(self.settings, self.model, found)

    @cached_property
    def run(self) -> Run:
        """With the late reports that the history shows, as the workflow has them."""
        readings, settings = self.readings, self.settings
        if self.is_in_project:
            keys = Entry(self.name, settings, self.model, self.seed, "").read_keys
            readings = [with_history(each, HISTORY / each.name, keys) for each in readings]
        terms = Terms(STAGES, settings, lambda: self.model, self.seed, place=self.name)
        run = run_in_memory(self.name, terms, readings)
        run.label = None  # progress is for the page, and not the terminal
        return run


@dataclass
class Project:
    """Once it has a folder, that is the current one, since a config's paths start there."""

    folder: Path | None = None
    name: str = NAME
    names: Sequence[str] = ()  # of all its analyses
    changes: Keys = field(default_factory=dict)
    _files: dict[tuple[Path, float], DataFile] = field(default_factory=dict)
    _drafts: dict[str, Preview] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> "Project":
        config = read_config([folder / CONFIG])
        os.chdir(folder)
        return cls(Path.cwd(), next(iter(config.analyses)), list(config.analyses))

    @property
    def is_new(self) -> bool:
        """Whether it has never been run."""
        return not (self.folder and any(each.exists() for each in (LOGS, RESULTS, HISTORY)))

    @property
    def config(self) -> Config:
        return read_config([CONFIG])

    @property
    def saved(self) -> Keys:
        return read_yaml(CONFIG)["analyses"][self.name] if self.folder else {}

    @property
    def keys(self) -> Keys:
        return _written(self.saved | self.changes)

    @property
    def draft(self) -> Preview:
        return self.draft_with({})

    def draft_with(self, keys: Keys) -> Preview:
        keys = _written(self.keys | keys)
        settings = validate(AnalysisSettings, keys, CONFIG.name)
        path, address = Path(settings.data), settings.address
        if address:
            path = Copy(WORK / "downloads" / address.key, address.suffix).good
        version = (path, path.stat().st_mtime if path.exists() else 0)
        if version not in self._files:
            label = settings.source if address else path.name
            self._files, self._drafts = {version: DataFile(path, label)}, {}
        seed = self.config.seed if self.folder else 1
        draft = Preview(self.name, settings, self._files[version], seed, self.folder is not None)
        return self._drafts.setdefault(digest([keys, seed]), draft)

    def change(self, keys: Keys) -> None:
        """All of them or, if a config may not have them, none."""
        self.draft_with(keys)
        saved = self.saved
        self.changes = {k: it for k, it in (self.changes | keys).items() if it != saved.get(k)}

    def create(self, folder: Path) -> None:
        create_project(folder, {"data": self.changes["data"]}, personal=True)
        os.chdir(folder)
        self.folder = Path.cwd()

    def save(self) -> None:
        """A new file goes to every analysis that read the old one, which stays."""
        keys = {k: _copied(it) if isinstance(it, Path) else it for k, it in self.changes.items()}
        analyses = self.config.analyses
        set_keys(CONFIG, keys, self.name)
        for name, each in analyses.items() if "data" in keys else ():
            if each.data == analyses[self.name].data:
                set_keys(CONFIG, {"data": keys["data"]}, name)
        self.changes = {}


def _written(keys: Keys) -> Keys:
    given = {key: value for key, value in keys.items() if value is not None}
    return {key: str(value) if isinstance(value, Path) else value for key, value in given.items()}


def numbered(path: Path) -> Iterator[Path]:
    """counts.csv, counts-2.csv, and so on."""
    stem, dot, endings = path.name.partition(".")
    yield path
    yield from (path.with_name(f"{stem}-{n}{dot}{endings}") for n in count(2))


def _copied(file: Path) -> str:
    content = file_digest(file)
    names = numbered(Path("data", file.name))
    copy = next(each for each in names if not each.exists() or file_digest(each) == content)
    if not copy.exists():
        write_bytes(copy, file.read_bytes(), PRIVATE)
    return copy.as_posix()
