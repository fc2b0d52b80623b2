"""The name by which Snakemake knows a study's folder.

Snakemake would read braces as wildcards, and passes quotes on to Slurm's shell. The rules of a
study with such a name have empty outputs in a hidden folder, which stand for the real ones.
"""

import base64
import os
import re

WORK = ".soilsweep"  # in the results folder: logs and timings, all safe to delete
_ALIAS = ".alias-"


def wildcard_of(name: str) -> str:
    if re.fullmatch(r"\w([\w .()+-]*[\w)])?", name):
        return name
    return _ALIAS + base64.urlsafe_b64encode(os.fsencode(name)).decode().rstrip("=")


def name_of(wildcard: str) -> str:
    if wildcard.startswith(_ALIAS):
        return os.fsdecode(base64.urlsafe_b64decode(wildcard.removeprefix(_ALIAS) + "=="))
    return wildcard
