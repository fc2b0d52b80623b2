"""Every example is in the gallery."""

import re
import runpy

from PIL import Image

from support.running import stored
from support.studies import EXAMPLES, ROOT

NAMES = sorted(path.stem for path in EXAMPLES.glob("*.yaml"))
WRITER = runpy.run_path(str(ROOT / "docs/write_gallery.py"))


def test_every_example_has_an_entry_and_a_small_picture():
    page = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    entries = re.findall(r"`soilsweep new (\w+)`\n\n!\[.+\]\(gallery/\1\.png\)", page)
    pictures = sorted((ROOT / "docs/gallery").iterdir())
    assert sorted(entries) == sorted(WRITER["PICTURES"]) == [p.stem for p in pictures] == NAMES
    assert max(picture.stat().st_size for picture in pictures) < 32_000


def test_each_kind_of_picture_can_be_drawn(tmp_path):
    for name in ("sinkhole", "measured_beam", "void_paper"):
        cube, picture = stored(EXAMPLES / f"{name}.yaml", tmp_path / name), tmp_path / f"{name}.png"
        WRITER["save_with_palette"](WRITER["PICTURES"][name](cube), picture)
        with Image.open(picture) as image:
            assert image.mode == "P"
