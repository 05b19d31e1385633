"""MNE's Raw."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from . import _native
from ._source import Column, Header, Layers, Outcome, Source, layers_of, refuse

_UNITS = {FIFF.FIFF_UNIT_V: "V", FIFF.FIFF_UNIT_T: "T", FIFF.FIFF_UNIT_T_M: "T/m", FIFF.FIFF_UNIT_MOL: "M"}

_FILLED, _MISSING = "filled", "BAD_missing"


class RawSource(Source):
    """Stim channels, and those in `info["bads"]`, are neither filled nor learned from unless named."""

    saving = "use result.data.save() or result.data.export()"

    def __init__(self, raw: Any, keywords: dict[str, Any]) -> None:
        if not isinstance(raw, mne.io.BaseRaw):
            raise TypeError(f"data cannot be MNE's {type(raw).__name__}; fill the Raw that it was made from")
        refuse(keywords, "a Raw")
        self._raw, self._rate = raw, float(raw.info["sfreq"])
        samples = raw.get_data(verbose=False)
        if np.iscomplexobj(samples):
            raise TypeError("the Raw holds complex numbers; fill it before apply_hilbert()")

        def column(about: Mapping[str, Any], kind: str, values: Any) -> Column:
            is_bad = about["ch_name"] in raw.info["bads"]
            role = "trigger" if kind == "stim" else "placeholder" if is_bad else "measured"
            return Column(
                about["ch_name"],
                np.asarray(values, np.float64),
                self._rate,
                _UNITS.get(about["unit"], ""),
                role,
            )

        columns = list(map(column, raw.info["chs"], raw.get_channel_types(), samples))
        measured = raw.info["meas_date"]
        start = measured and (measured + datetime.timedelta(seconds=raw.first_time)).isoformat()
        header = Header("Raw", "edf", start, annotations=list(self._annotations()))
        self.reader = _native.Reader(columns, header)

    def _annotations(self) -> Iterator[tuple[float, float, str]]:
        """From the first sample on, and tied to channels as they are in an EDF file."""
        own = self._raw.annotations
        for onset, duration, description, names in zip(
            own.onset, own.duration, own.description, own.ch_names, strict=True
        ):
            texts = [
                f"{description}/{self.position(name)}/{name}"
                if description in (_FILLED, _MISSING)
                else f"{description}@@{self.position(name)}"
                for name in names
            ]
            for text in texts or [str(description)]:
                yield float(onset - self._raw.first_time), float(np.nan_to_num(duration)), text

    def position(self, label: Any) -> Any:
        return self._raw.ch_names.index(label) + 1 if label in self._raw.ch_names else label

    def warnings(self, report: Mapping[str, Any]) -> list[str]:
        channels = report.get("channels", [])
        filled = {own["label"] for own in channels if own.get("filled", 1)}
        unknown = [
            own["label"]
            for own in channels
            for gap in own.get("unfilled", [])
            if gap["reason"] == "nothing_known"
        ]
        bad = dict.fromkeys([name for name in self._raw.info["bads"] if name not in filled] + unknown)
        message = (
            f"bad throughout, so there is nothing to learn from, and left alone: {', '.join(bad)}. MNE's "
            "interpolate_bads() rebuilds such a channel from the positions of the sensors"
        )
        return [message] if bad and "rows" not in report else []

    def assemble(self, outcome: Outcome, report: Mapping[str, Any]) -> Layers:
        raw = self._raw.copy().load_data(verbose=False)
        layers = Layers.around(raw, (len(raw.ch_names), raw.n_times))
        # The channels of each stretch that is to be annotated.
        stretches: dict[tuple[str, int, int], list[str]] = {}
        for index, own in layers_of(outcome):
            layers.filled[index], layers.low[index], layers.high[index] = own.filled, own.low, own.high
            # As in an EDF file, a gap that stays open keeps its samples: a NaN would spread through a filter.
            is_open = np.isnan(own.data)
            raw[index, :] = np.where(is_open, raw[index][0][0], own.data)
            for description, flags in ((_FILLED, own.filled), (_MISSING, is_open)):
                for start, end in np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2):
                    stretches.setdefault((description, start, end), []).append(raw.ch_names[index])
        if stretches and isinstance(outcome, _native.Filled):
            self._annotate(raw, stretches, {own["label"] for own in report["channels"]})
        return layers

    def _annotate(
        self, raw: Any, stretches: Mapping[tuple[str, int, int], list[str]], targets: set[str]
    ) -> None:
        earlier = raw.annotations
        is_renewed = [
            description == _MISSING and bool(names) and targets.issuperset(names)
            for description, names in zip(earlier.description, earlier.ch_names, strict=True)
        ]
        earlier.delete(np.flatnonzero(is_renewed))
        descriptions, starts, ends = map(np.array, zip(*stretches, strict=True))
        onsets, durations = raw.first_time + starts / self._rate, (ends - starts) / self._rate
        earlier.append(onsets, durations, descriptions, ch_names=list(stretches.values()))
