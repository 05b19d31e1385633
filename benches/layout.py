"""Writes an EDF with the signals of chb18_18.edf, for format, speed and memory checks.

Its 23 EEG channels are the chb01 hour at different offsets, so its errors say nothing of patient 18.
"""

from pathlib import Path

import numpy as np

SIGNALS = 28
PLACEHOLDERS = (5, 10, 13, 18, 23)
RATE = 256


def write_layout(chb01_hour: Path, target: Path, seconds: int) -> None:
    source = chb01_hour.read_bytes()
    header = bytearray(source[:256])
    header[184:192] = b"%-8d" % (256 * (SIGNALS + 1))
    header[236:244] = b"%-8d" % seconds
    header[252:256] = b"%-4d" % SIGNALS
    positions = range(1, SIGNALS + 1)
    header += b"".join((b"." if n in PLACEHOLDERS else b"EEG %d" % n).ljust(16) for n in positions)
    start = 256 + 16
    # After the label: transducer, unit, physical and digital limits, filter, samples, reserved.
    for width, stand_in in zip(
        (80, 8, 8, 8, 8, 8, 80, 8, 32), (b"", b"", b"-1", b"1", b"0", b"0", b"", b"", b""), strict=True
    ):
        own = source[start : start + width]
        header += b"".join(
            stand_in.ljust(width) if stand_in and n in PLACEHOLDERS else own for n in positions
        )
        start += width

    hour = np.frombuffer(source, "<i2", offset=512).reshape(-1, RATE)
    offsets = np.arange(SIGNALS) * (len(hour) // SIGNALS)
    with target.open("wb") as file:
        file.write(header)
        for second in range(seconds):
            record = hour[(offsets + second) % len(hour)]
            record[[position - 1 for position in PLACEHOLDERS]] = 0
            file.write(record.tobytes())
