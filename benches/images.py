"""Pictures: sigmend beside scikit-image's inpaint_biharmonic. Start it with `benches/run images`."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from skimage.metrics import peak_signal_noise_ratio, structural_similarity
from skimage.restoration import inpaint_biharmonic

PICTURES = Path(os.environ["SIGMEND_DATA"]) / "images"
NAMES = ["camera", "brick", "coffee", "text"]

Pixels = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Table = Iterator[list[str]]


def sigmend(*arguments: object) -> tuple[Any, float]:
    """The report, and the CPU seconds of the whole command on one thread."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [os.environ["SIGMEND_BIN"], *map(str, arguments), "--json", "--threads", "1"]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return json.loads(output), after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def read(path: Path | str) -> Pixels:
    return np.asarray(Image.open(path))


def biharmonic(picture: Pixels, mask: Mask) -> tuple[NDArray[np.float64], float]:
    """Its result, not rounded, and the CPU seconds of the call alone."""
    damaged = picture.copy()
    damaged[mask] = 0
    started = time.process_time()
    result = inpaint_biharmonic(damaged, mask, channel_axis=-1 if picture.ndim == 3 else None)
    return 255 * result, time.process_time() - started


def scores(truth: Pixels, estimate: NDArray[Any]) -> tuple[float, float]:
    pair = truth.astype(float), estimate.astype(float)
    axis = -1 if truth.ndim == 3 else None
    psnr = peak_signal_noise_ratio(*pair, data_range=255)
    return float(psnr), float(structural_similarity(*pair, data_range=255, channel_axis=axis))


def scratches(width: int, height: int) -> Mask:
    random, drawing = np.random.default_rng(0), Image.new("L", (width, height))
    for _ in range(20):
        ends = random.integers(0, [width, height, width, height])
        ImageDraw.Draw(drawing).line(ends.tolist(), 255, int(random.integers(1, 7)))
    return np.asarray(drawing) > 0


def lettering(width: int, height: int) -> Mask:
    drawing, line = Image.new("L", (width, height)), "Sixty zebras graze by the quiet fjord. " * 3
    ImageDraw.Draw(drawing).text(
        (4, 0), "\n".join([line] * 20), 255, ImageFont.load_default(28), stroke_width=1
    )
    return np.asarray(drawing) > 0


def fill(truth: Pixels, mask: Mask, folder: Path, impulses: bool = False) -> tuple[float, float]:
    """The PSNR after `fill` on the picture with salt and pepper under the mask, and its seconds."""
    levels = np.random.default_rng(1).choice(np.array([0, 255], np.uint8), int(mask.sum()))
    damaged = truth.copy()
    damaged[mask] = levels[:, None] if truth.ndim == 3 else levels
    Image.fromarray(damaged).save(folder / "damaged.png")
    Image.fromarray(mask).save(folder / "mask.png")
    flags = ["--impulses"] if impulses else ["--mask", str(folder / "mask.png")]
    report, _ = sigmend("fill", folder / "damaged.png", "-o", folder / "filled.png", *flags)
    return scores(truth, read(folder / "filled.png"))[0], report["seconds"]


def damage(folder: Path) -> Table:
    """Each cell is sigmend, then inpaint_biharmonic, which is told where the salt and pepper is"""
    yield ["Picture", "Damage", "PSNR (dB)", "Seconds"]
    for name in NAMES:
        truth = read(PICTURES / f"{name}.png")
        height, width = truth.shape[:2]
        half = np.random.default_rng(0).random((height, width)) < 0.5
        masks = {"half missing": half, "impulses": half}
        masks |= {"scratches": scratches(width, height), "text": lettering(width, height)}
        for kind, mask in masks.items():
            psnr, seconds = fill(truth, mask, folder, kind == "impulses")
            peer, peer_seconds = biharmonic(truth, mask)
            times = f"{seconds:.2f}, {peer_seconds:.2f}"
            yield [name, kind, f"{psnr:.2f}, {scores(truth, peer)[0]:.2f}", times]


def solvers(folder: Path) -> Table:
    """camera, with half of its pixels dropped"""
    yield ["--solver", "PSNR (dB)", "SSIM", "CPU seconds"]
    for flags in ["auto", "cubic", "tv", "linear", "smta-mpi --overlap 0.5", "smta-mpi", "gradient"]:
        arguments = f"--ratio 0.5 --solver {flags}".split()
        report, seconds = sigmend("reconstruct", PICTURES / "camera.png", *arguments, "--out", folder)
        theirs = scores(read(PICTURES / "camera.png"), read(report["outputs"][0]))
        np.testing.assert_allclose([report["psnr_db"], report["ssim"]], theirs, rtol=1e-9)
        yield [flags, f"{report['psnr_db']:.2f}", f"{report['ssim']:.3f}", f"{seconds:.2f}"]


def memory(folder: Path) -> Table:
    """coffee, repeated to 6000 x 4000 pixels of RGB, with half of them dropped; all outputs are written"""
    path = folder / "large.png"
    Image.fromarray(np.tile(read(PICTURES / "coffee.png"), (10, 10, 1))).save(path, compress_level=1)
    command = [os.environ["SIGMEND_BIN"], "reconstruct", path, "--ratio", "0.5", "--out", folder, "--json"]
    wrapper = [sys.executable, "-S", Path(__file__).parent / "measure.py", *command]
    run = json.loads(subprocess.run(list(map(str, wrapper)), check=True, stdout=subprocess.PIPE).stdout)
    yield ["Peak memory (MB)", "Seconds"]
    yield [f"{run['megabytes']:.0f}", f"{run['seconds']:.0f}"]


def main() -> None:
    sections: list[Callable[[Path], Table]] = [damage, solvers, memory]
    for section in sections:
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as folder:
                header, *rows = section(Path(folder))
            print(f"\n{section.__doc__}\n")
            for row in [header, ["---"] * len(header), *rows]:
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
