import pytest

from ilc_storage.store.intake import take_in
from ilc_storage.store.withdrawal import withdraw
from ilc_storage.workspace import Workspace

HEADER = "lab,specimen,replicate,value"


class Desk:
    """An organiser's workspace, with short ways to drop files in and to see what counts."""

    def __init__(self, root, settings=""):
        self.root = Workspace.create(root).root
        self.set(settings)

    @property
    def workspace(self):
        return Workspace.open(self.root)

    @property
    def store(self):
        return self.workspace.store

    def set(self, settings):
        (self.root / "ilc.toml").write_text(f"{settings}\n[inbox]\nquiet_seconds = 0\n", "utf-8")

    def drop(self, name, *rows, header=HEADER):
        path = self.root / "inbox" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join([header, *rows]) + "\n", "utf-8")
        return path

    def take(self, mapper=map):
        with self.workspace.lock():
            self.intake = take_in(self.workspace, mapper)
        return [one.file for one in self.intake.taken], [one.file for one in self.intake.held]

    def withdraw(self, file, reason="wrong specimen"):
        with self.workspace.lock():
            return withdraw(self.workspace, str(file), reason)

    def values(self, study="s", as_of=None):
        results = self.store.results(study, as_of)
        return {(row.lab, row.specimen, row.replicate): row.value for row in results.itertuples()}

    @property
    def message(self):
        return str(self.intake.held[0])


@pytest.fixture(scope="session")
def new_desk(tmp_path_factory):
    return lambda settings="": Desk(tmp_path_factory.mktemp("workspace"), settings)


@pytest.fixture
def desk(new_desk):
    return new_desk()
