"""Hands the facts in settings.ini to setuptools."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import setup

parser = ConfigParser()
parser.read_string(Path(__file__).with_name("settings.ini").read_text(encoding="utf-8"))
settings = parser["DEFAULT"]

setup(
    description=settings["description"],
    python_requires=f">={settings['min_python']}",
    install_requires=settings["requirements"].strip().splitlines(),
    extras_require={extra: settings[f"{extra}_requirements"].split() for extra in ("dev", "benchmark")},
    entry_points={"console_scripts": settings["console_scripts"].split()},
)
