"""A fixture for the tests of a full disk."""

import subprocess

import pytest


@pytest.fixture(name="small_disk")
def mounted(tmp_path, program):
    """A real file system of 16 MB."""
    disk = tmp_path / "disk"
    disk.mkdir()
    command = [program("mount"), "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]
    if subprocess.run(command, capture_output=True).returncode:
        pytest.skip("needs the right to mount a file system")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)
