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


def scattered(folder: Path) -> Table:
    """Half of the pixels dropped at random; each cell is sigmend, then inpaint_biharmonic"""
    yield ["Picture", "PSNR (dB)", "SSIM", "CPU seconds", "Faster by"]
    for name in NAMES:
        path = PICTURES / f"{name}.png"
        report, _ = sigmend("reconstruct", path, "--ratio", 0.5, "--out", folder)
        _, seconds = sigmend("reconstruct", path, "--ratio", 0.5, "--no-write")
        truth, (rebuilt, mask) = read(path), map(read, report["outputs"][:2])
        peer, peer_seconds = biharmonic(truth, mask > 0)
        ours, theirs = scores(truth, rebuilt), scores(truth, peer)
        np.testing.assert_allclose([report["psnr_db"], report["ssim"]], ours, rtol=1e-9)
        quality = [f"{ours[0]:.2f}, {theirs[0]:.2f}", f"{ours[1]:.3f}, {theirs[1]:.3f}"]
        yield [name, *quality, f"{seconds:.2f}, {peer_seconds:.2f}", f"{peer_seconds / seconds:.1f}x"]


def damage(folder: Path) -> Table:
    """PSNR in dB after `fill`; each cell is sigmend, then inpaint_biharmonic, which is told the true mask"""

    def compare(truth: Pixels, mask: Mask, levels: Pixels, *flags: object) -> str:
        damaged = truth.copy()
        damaged[mask] = levels[mask][:, None] if truth.ndim == 3 else levels[mask]
        Image.fromarray(damaged).save(folder / "damaged.png")
        Image.fromarray(mask).save(folder / "mask.png")
        sigmend("fill", folder / "damaged.png", "-o", folder / "filled.png", *flags)
        results = read(folder / "filled.png"), biharmonic(truth, mask)[0]
        return ", ".join(f"{scores(truth, result)[0]:.2f}" for result in results)

    yield ["Picture", "50% salt and pepper", "Scratches", "Text"]
    for name in NAMES:
        truth, random = read(PICTURES / f"{name}.png"), np.random.default_rng(0)
        height, width = truth.shape[:2]
        levels = random.choice(np.array([0, 255], np.uint8), (height, width))
        noise = compare(truth, random.random((height, width)) < 0.5, levels, "--impulses")
        masks = scratches(width, height), lettering(width, height)
        yield [name, noise, *(compare(truth, mask, levels, "--mask", folder / "mask.png") for mask in masks)]


def solvers(_: Path) -> Table:
    """camera, with half of its pixels dropped"""
    yield ["--solver", "PSNR (dB)", "SSIM", "CPU seconds"]
    for flags in ["auto", "cubic", "tv", "linear", "smta-mpi --overlap 0.5", "smta-mpi", "gradient"]:
        arguments = f"--ratio 0.5 --no-write --solver {flags}".split()
        report, seconds = sigmend("reconstruct", PICTURES / "camera.png", *arguments)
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
    sections: list[Callable[[Path], Table]] = [scattered, damage, solvers, memory]
    for section in sections:
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as folder:
                header, *rows = section(Path(folder))
            print(f"\n{section.__doc__}\n")
            for row in [header, ["---"] * len(header), *rows]:
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
