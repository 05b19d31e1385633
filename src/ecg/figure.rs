//! The figure of a lead: its beats, and one typical complex through each step.

use super::complexes::{reach, window};
use super::recovery::Case;
use super::{Lead, METHODS, Recovery, Trial};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::sort::SortByNumber;

/// The seconds of the strip on each side of the complex.
const STRIP: f64 = 4.0;

fn ink(method: &str) -> Ink {
    match ["wiener", "hermite-gradient", "cubic", "hermite-weighted"].iter().position(|&name| name == method)
    {
        Some(place) => Ink::Palette(place),
        None => Ink::Muted,
    }
}

fn panel(title: &str, x: &str, y: Axis, series: Vec<Series>) -> Panel {
    Panel { title: title.to_owned(), x: Axis::new(x, Scale::Linear), y, series }
}

impl Lead {
    /// The complex is that at which the tutorial's method has its median error.
    pub(crate) fn panels(&self, trials: &[Trial]) -> Vec<Vec<Panel>> {
        let mut ranked: Vec<&Trial> = trials.iter().collect();
        ranked.sort_by_number(|beat| beat.errors[0]);
        let typical = ranked[ranked.len() / 2];
        let stems = typical.coefficients.iter().enumerate().map(|(order, &value)| (order as f64, value));
        let stems = vec![Series::new("", Ink::Dark, Mark::Stems(stems.collect()))];
        let rows = Recovery::of(trials);
        vec![
            vec![self.strip(typical.peak)],
            vec![
                self.scales(typical.peak),
                panel("Hermite transform", "Order", self.axis("Coefficient"), stems),
            ],
            vec![self.rebuilt("roots", &typical.cases[0]), self.rebuilt("samples", &typical.cases[1])],
            vec![errors("roots", &rows), errors("samples", &rows)],
        ]
    }

    fn axis(&self, quantity: &str) -> Axis {
        Axis::new(crate::figures::with_unit(quantity, &self.unit), Scale::Linear)
    }

    fn strip(&self, peak: usize) -> Panel {
        let reach = (STRIP * self.rate_hz) as usize;
        let shown = peak.saturating_sub(reach)..self.samples.len().min(peak + reach);
        let point = |index: usize| ((self.start + index) as f64 / self.rate_hz, self.samples[index]);
        let peaks =
            self.beats.iter().map(|beat| beat.sample - self.start).filter(|peak| shown.contains(peak));
        let series = vec![
            Series::new("", Ink::Dark, Mark::Line(shown.clone().map(point).collect())),
            Series::new("detected", Ink::Palette(1), Mark::Dots(peaks.map(point).collect())),
        ];
        panel(
            &format!("Beats around the complex at {:.2} s", point(peak).0),
            "Time (s)",
            self.axis("Signal"),
            series,
        )
    }

    fn scales(&self, peak: usize) -> Panel {
        let norms =
            self.search.norms(&window(&self.samples, peak, reach(self.rate_hz)).expect("a whole complex"));
        let curve: Vec<(f64, f64)> = norms.iter().map(|&(scale, norm)| (1e3 * scale, norm)).collect();
        let chosen = curve.iter().copied().find(|&(scale, _)| scale >= 1e3 * self.scale());
        let series = vec![
            Series::new("this complex", Ink::Dark, Mark::Line(curve)),
            Series::new("scale for all", Ink::Palette(1), Mark::Dots(chosen.into_iter().collect())),
        ];
        panel("Choice of scale", "Scale λ (ms)", self.axis("Sum of |coefficients|"), series)
    }

    fn rebuilt(&self, dropped: &str, case: &Case) -> Panel {
        let points = |values: &[f64]| {
            case.times.iter().zip(values).map(|(time, &value)| (1e3 * time, value)).collect()
        };
        let kept = case
            .kept
            .positions()
            .iter()
            .zip(case.kept.values())
            .map(|(&index, &value)| (1e3 * case.times[index], value));
        let methods = METHODS.iter().filter(|method| method.0 == dropped).zip(&case.estimates);
        let mut series = vec![Series::new("original", Ink::Dark, Mark::Line(points(&case.truth)))];
        series.extend(methods.map(|(&(_, method), estimate)| {
            Series::new(method, ink(method), Mark::Dashed(points(estimate)))
        }));
        series.push(Series::new("kept", Ink::Dark, Mark::Dots(kept.collect())));
        let mut panel = panel(
            &format!("Rebuilt, with {dropped} dropped"),
            "Time from the peak (ms)",
            self.axis("Signal"),
            series,
        );
        panel.x = panel.x.within(-55.0, 55.0);
        panel
    }
}

fn errors(dropped: &str, rows: &[Recovery]) -> Panel {
    let rows = || rows.iter().filter(|row| row.dropped == dropped);
    let bars = |error: fn(&Recovery) -> f64| {
        Mark::Bars(rows().enumerate().map(|(place, row)| (place as f64, error(row))).collect())
    };
    Panel {
        title: format!("All complexes, with {dropped} dropped"),
        x: Axis::new("Method", Scale::Names(rows().map(|row| row.method.replace('-', " ")).collect())),
        y: Axis::new("Relative error", Scale::Linear),
        series: vec![
            Series::new("mean", Ink::Dark, bars(|row| row.mean_error)),
            Series::new("median", Ink::Muted, bars(|row| row.median_error)),
        ],
    }
}
