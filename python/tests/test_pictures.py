"""Pictures."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import sigmend

# Planes of 24 rows and 40 columns, which straight lines rebuild exactly.
PLANE = np.add.outer(2 * np.arange(24), 3 * np.arange(40))
COLOUR = np.dstack([PLANE + 20, 220 - PLANE, PLANE + 50]).astype(np.uint8)
SCRATCH = np.zeros((24, 40), bool)
SCRATCH[10, 5:30] = True


@pytest.mark.parametrize("truth", [COLOUR, 200 * PLANE.astype(np.uint16)], ids=["colour", "grey, 16 bits"])
def test_masked_pixels_are_rebuilt_in_the_type_that_came_in(truth):
    damaged = truth.copy()
    damaged[SCRATCH] = 0
    result = sigmend.fill(damaged, mask=SCRATCH, solver="linear")
    assert_array_equal(result.data, truth, strict=True)
    assert_array_equal(result.filled, damaged != truth)
    assert result.figure().startswith(b"\x89PNG")


def test_a_file_gives_the_commands_pixels_and_scores(command, tmp_path):
    photo, mask, ours, theirs = (tmp_path / f"{name}.png" for name in ("photo", "mask", "ours", "theirs"))
    Image.fromarray(np.random.default_rng(0).integers(256, size=(24, 40), dtype=np.uint8)).save(photo)
    Image.fromarray(SCRATCH).save(mask)
    command("fill", photo, "-o", theirs, "--mask", mask, "--solver", "linear", "--format", "svg")
    result = sigmend.fill(photo, mask=mask, solver="linear", output=ours)
    for pixels in (result.data, Image.open(ours)):
        assert_array_equal(pixels, Image.open(theirs))

    expected = command("reconstruct", photo, "--solver", "linear", "--no-write")
    report = sigmend.reconstruct(np.asarray(Image.open(photo)), solver="linear", picture=True).report
    assert [key for key in report if report[key] != expected[key]] == ["seconds"]
    assert sigmend.sweep(photo, 0.51, "linear", trials=1)[0]["psnr_db"] == expected["psnr_db"]


@pytest.mark.parametrize(
    ("data", "keywords", "kind", "message"),
    [
        (COLOUR, {"picture": True}, ValueError, "mask= or impulses=True"),
        (COLOUR, {"mask": SCRATCH.T}, ValueError, "mask has the shape"),
        (COLOUR / 255, {"mask": SCRATCH}, TypeError, "uint8 or uint16"),
        (COLOUR, {"impulses": True, "max_gap": 3}, TypeError, "max_gap= does not apply to a picture"),
    ],
)
def test_a_bad_picture_is_refused(data, keywords, kind, message):
    with pytest.raises(kind, match=message):
        sigmend.fill(data, **keywords)
