"""Opening a cube, so that a damaged chunk is an error and never data."""

import json
import os
from pathlib import Path
from typing import Any

import xarray as xr
from zarr.storage import LocalStore

from soilsweep.errors import warn
from soilsweep.sweep.manifest import DamagedCubeError, Manifest, chunk_fault, require_manifest
from soilsweep.sweep.swap import find_cube


class _CheckedStore(LocalStore):
    """Compares each chunk with the manifest that the cube had when it was opened."""

    manifest: Manifest

    async def get(self, key: str, prototype: Any = None, byte_range: Any = None) -> Any:
        found = await super().get(key, prototype, byte_range)
        expected = self.manifest.expected(key)
        if expected and (
            fault := chunk_fault(None if found is None else found.to_bytes(), expected)
        ):
            if Manifest.read(self.root) not in (self.manifest, None):
                fault = "has changed, as a run has replaced the cube: open it again"
            raise DamagedCubeError(self.root, f"chunk {key} {fault}")
        return found


def open_cube(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a stored cube lazily, and check each chunk against its checksum as it is read.

    Parameters
    ----------
    path : path
        A `cube.zarr`, or the folder that holds one.

    Returns
    -------
    xarray.Dataset
        The variables that `solve` returns, as dask arrays.

    Raises
    ------
    UserError
        If there is no cube, or its metadata is damaged. A missing or damaged chunk raises it
        later, when it is read.

    Examples
    --------
    >>> soilsweep.open_cube("results/sinkhole").w.dims
    ('a', 'k_s', 'x')
    """
    return open_checked(path, chunks={})


def open_checked(path: str | os.PathLike[str], chunks: Any = None) -> xr.Dataset:
    """Open a cube lazily; without `chunks`, and so without dask, it opens in half the time."""
    cube = find_cube(path)
    manifest = require_manifest(cube)
    for fault in manifest.metadata_faults(cube):
        raise DamagedCubeError(cube, fault)
    store: Any = _CheckedStore(Path(cube).absolute(), read_only=True)
    store.manifest = manifest
    opened = xr.open_dataset(store, engine="zarr", chunks=chunks, consolidated=True, cache=False)
    # zarr lists arrays by the alphabet, and the manifest in the order of the study.
    variables, coordinates = (
        {name: opened.variables[name] for name in manifest.grids if name in kind}
        for kind in (opened.data_vars, opened.coords)
    )
    if opened.attrs["format_version"] == 1:
        _warn_of_short_peaks(cube, json.loads(opened.attrs["study"]))
        for name in coordinates.keys() & {"z", "depth"}:  # which later formats mark themselves
            coordinates[name].attrs["positive"] = "down"
    return xr.Dataset(variables, coordinates, opened.attrs)


def _warn_of_short_peaks(cube: Path, study: dict[str, Any]) -> None:
    """A cube of format 1 has the right fields, but some of its peaks can pass what fails."""
    grounds = study.get("ground", [])
    types = {ground["type"] for ground in (grounds if isinstance(grounds, list) else [grounds])}
    if study["model"]["type"] == "beam" and types != {"winkler"}:
        peaks = "its peak pressure"
    elif len(study["at"]) == 2 and len(study["loads"]) > 1:
        peaks = "its peaks"
    else:
        return
    warn(
        f"{cube}: this cube is of format 1, so {peaks} may be too low, and a pass wrong. "
        "soilsweep run, given the cube, solves it again"
    )
