import struct
import zlib

import numpy as np
import pandas as pd
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from problems import moire

DEEP = np.random.default_rng(0).integers(4096, size=(20, 24, 3)).astype(np.uint16)
SMOOTH = np.add.outer(np.arange(20), 5 * np.arange(24)).astype(np.uint8)


@pytest.mark.parametrize("mode", ["L", "RGB"])
@pytest.mark.parametrize("suffix", ["png", "tif", "jpg"])
def test_eight_bits(tmp_path, mode, suffix):
    Image.fromarray(SMOOTH).convert(mode).save(path := tmp_path / f"a.{suffix}")
    assert moire.read_image(path) == pytest.approx(SMOOTH, abs=4 if suffix == "jpg" else 0)


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_sixteen_bits_of_grey(tmp_path, suffix):
    Image.fromarray(DEEP[..., 0]).save(path := tmp_path / f"a.{suffix}")
    assert (moire.read_image(path) == DEEP[..., 0]).all()


def test_sixteen_bits_of_colour(tmp_path):
    rows = b"".join(b"\0" + row.astype(">u2").tobytes() for row in DEEP)
    header = struct.pack(">IIBBBBB", 24, 20, 16, 2, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND"]
    framed = [struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks]
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
    tifffile.imwrite(tmp_path / "a.tif", DEEP, photometric="rgb")
    for name in ("a.png", "a.tif"):
        assert moire.read_image(tmp_path / name) == pytest.approx(DEEP.mean(axis=2))


def test_files_that_cannot_be_read(tmp_path):
    Image.new("1", (6000, 5001)).save(path := tmp_path / "a.png")
    with pytest.raises(ValueError, match="limit of 30,000,000"):
        moire.read_image(path)
    Image.fromarray(DEEP[..., 0]).save(path)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(ValueError, match=r"a\.png cannot be read"):
        moire.read_image(path)
    path.write_text("x,y")
    with pytest.raises(ValueError, match="not a PNG"):
        moire.read_image(path)


@given(
    rows=st.lists(st.lists(st.floats(-1e6, 1e6) | st.just(np.nan), min_size=6, max_size=6)),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
)
def test_correlation_tables_keep_their_whole_rows(tmp_path_factory, rows, style):
    frame = pd.DataFrame([*rows, [1.5] * 6], columns=["X [mm]", "Y", "u", "V", "W (mm)", "x"])
    path = tmp_path_factory.getbasetemp() / "correlation.csv"
    path.write_text("Stage 4\n" + frame.to_csv(sep=style[0], decimal=style[1], index=False))
    for table in (path, frame):
        assert (np.hstack(moire.read_correlation(table)) == frame.iloc[:, :5].dropna()).all(
            axis=None
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X,Y,U,V\n1,2,3,4", "one column 'W'"),
        ("X,Y,U,V,W\n1,2,3,4,oops", "Line 2 .* 'W'"),
        ("X,Y,U,V,W\n1,2,3,4,5,5", "6 cells"),
        ("X Y U V W Z\n1 2 3 4 5", "5 cells"),
        ("X [mm],Y,U [px],V,W\n1,2,3,4,5", "different units"),
        ("X,Y,U,V,W\n,,,,", "No row"),
    ],
)
def test_broken_tables(tmp_path, text, message):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        moire.read_correlation(path)


def test_a_real_export(shared_data):
    path = shared_data / "rubber" / "bulge_dic_ellipse.csv"
    points, displacements = moire.read_correlation(path, deformed=True)
    assert len(points) == pd.read_csv(path).iloc[:, [0, 1, 3, 4, 5]].notna().all(axis=1).sum()
    assert points[0] == pytest.approx([-10 + 0.711425, -10 + 0.240809])
    assert displacements[0] == pytest.approx([-0.711425, -0.240809, 9.85609])
