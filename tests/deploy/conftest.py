import configparser
from pathlib import Path

import pytest
import yaml


@pytest.fixture(scope="session")
def deploy():
    return Path(__file__).resolve().parents[2] / "deploy"


@pytest.fixture
def compose(deploy):
    return yaml.safe_load((deploy / "compose.yaml").read_text("utf-8"))


@pytest.fixture
def kubernetes(deploy):
    """The objects of the manifest, by kind."""
    return {o["kind"]: o for o in yaml.safe_load_all((deploy / "dask-cluster.yaml").read_text("utf-8"))}


@pytest.fixture
def unit(deploy):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(deploy / "ilc.service", "utf-8")
    return parser["Service"]
