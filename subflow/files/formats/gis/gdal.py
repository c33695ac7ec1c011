"""GeoJSON, GeoPackage and Shapefile, read by GDAL through pyogrio.

GDAL follows addresses in the names and the contents of files, and picks its driver by content. So it only
ever sees a checked copy, under a name of ours, in a folder that holds nothing else.
"""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from subflow.files.entry import Format
from subflow.files.formats.archive import ZIP_MAGIC
from subflow.files.formats.gis import copies
from subflow.files.formats.gis.copies import Copy
from subflow.files.listing import FileError, Listing, NotationError
from subflow.files.options import ReadOptions
from subflow.files.source import Source

if TYPE_CHECKING:
    from subflow.files.formats.gis.network import Layer

_EXACT = 2**53  # pyogrio gives integers as floats if some are missing, which rounds those past this


def _read(copy: Copy, options: ReadOptions) -> Listing:
    import pyogrio.errors

    from subflow.files.formats.gis.network import layer_listing

    try:
        layer = _layer(copy, copy.lines)
        points = _layer(copy, copy.points) if copy.points else None
    except (
        pyogrio.errors.DataSourceError,
        pyogrio.errors.DataLayerError,
        UnicodeError,
        LookupError,
    ) as error:
        if isinstance(error, UnicodeError | LookupError):
            raise NotationError(
                "cannot read the text in the layer", "name its code page with encoding=..."
            ) from None
        raise FileError(f"the layer is damaged: {str(error).replace(copy.path, 'it')[:200]!r}") from None
    listing = layer_listing(*layer, options, points=points, as_text=True)
    return replace(listing, reading=(*copy.reading, *listing.reading))


def _layer(copy: Copy, name: str | None) -> Layer:
    import pyogrio.raw
    import shapely

    from subflow.files.formats.gis.network import Layer

    settings = {"layer": name, "datetime_as_string": True, "return_fids": True, **copy.settings}
    with warnings.catch_warnings():
        # GDAL renumbers features whose `id` repeats. That column is read as it stands.
        warnings.filterwarnings("ignore", "Several features with id")
        meta, ids, shapes, arrays = pyogrio.raw.read(copy.path, **settings)
        columns = {copy.keys[name]: ids.tolist()} if name in copy.keys else {}
        for field, dtype, array in zip(meta["fields"].tolist(), meta["dtypes"], arrays):
            cells = array.tolist()
            if array.dtype.kind == "f" and (kind := {"b": bool, "i": int}.get(dtype[0])):
                present = array[~np.isnan(array)]
                if (np.abs(present) >= _EXACT).any():
                    clause = '"{}" IS NOT NULL'.format(field.replace('"', '""'))
                    present = pyogrio.raw.read(copy.path, columns=[field], where=clause, **settings)[3][0]
                values = map(kind, present.tolist())
                cells = [next(values) if cell == cell else None for cell in cells]
            columns[field] = cells
    if shapes is None:
        return Layer(columns, np.full(len(ids), None), None)
    for number, (is_drawn, shape) in enumerate(zip(copy.drawn, shapes), 1):
        if is_drawn and shape is None:
            raise FileError(f"the geometry of feature {number:,} is broken; its coordinates must be numbers")
    return Layer(columns, shapely.from_wkb(shapes, on_invalid="ignore"), meta["crs"])


def _entry(name: str, copy: Callable[[Source, ReadOptions, Path], Copy], **known_by: Any) -> Format:
    def parse(source: Source, options: ReadOptions) -> list[Listing]:
        with tempfile.TemporaryDirectory() as folder:
            return [_read(copy(source, options, Path(folder)), options)]

    needs = ("pyogrio", "shapely", "pyproj")
    takes = ("source",) if name == "geojson" else ("source", "layer")
    return Format(name, parse, options=takes, needs=needs, has_columns=True, **known_by)


FORMATS = [
    _entry(
        "geojson",
        copies.of_geojson,
        suffixes=(".geojson",),
        signature=r'\A\s*\{[\s\S]*"type"\s*:\s*"Feature(Collection)?"',
    ),
    _entry("gpkg", copies.of_geopackage, suffixes=(".gpkg",), magic=rb"SQLite format 3\0"),
    _entry(
        "shapefile",
        copies.of_shapefile,
        suffixes=(".shp", ".zip", ".shz"),
        magic=copies.SHP_MAGIC + b"|" + ZIP_MAGIC,
    ),
]
