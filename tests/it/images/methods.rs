use std::f64::consts::PI;
use std::ops::ControlFlow;

use sigmend::solver::Solver;

use super::*;
use crate::support::real;

#[test]
fn no_method_reads_a_missing_pixel_or_changes_a_kept_one() {
    let picture = drawn(19, 13, 4, scene);
    let mask = scattered(&picture, 0.4);
    let sparse = Solver::all().iter().filter(|solver| solver.takes_any_operator()).map(Solver::name);
    for name in ["auto", "linear", "cubic"].into_iter().chain(sparse) {
        let settings = settings(&format!("solver={name}"));
        let [dark, bright] = [0, 255].map(|level| {
            image::fill(&damaged(&picture, &mask, level), &mask, &settings, &unmonitored).unwrap()
        });
        assert_eq!(dark.samples(), bright.samples(), "{name}");
        assert_eq!(damaged(&dark, &mask, 0).samples(), damaged(&picture, &mask, 0).samples(), "{name}");
        assert!(psnr(&dark, &picture) > 18.0, "{name}: {}", psnr(&dark, &picture));
    }
}

#[test]
fn the_splines_are_exact_on_harmonic_and_biharmonic_polynomials() {
    let saddle = drawn(30, 30, 1, |x, y, _| 2000.0 + x * x - y * y + x * y);
    let cubic = drawn(30, 30, 1, |x, y, _| 2000.0 + x * x * y + 3.0 * y * y);
    let hole = mask_of(&saddle, |x, y| (12..17).contains(&x) && (9..20).contains(&y));
    assert_eq!(largest_error(&filled(&saddle, &hole, "solver=linear"), &saddle), 0);
    assert!(largest_error(&filled(&cubic, &hole, "solver=cubic"), &cubic) <= 1);
    assert!(largest_error(&filled(&cubic, &hole, "solver=linear"), &cubic) > 50);
}

#[test]
fn total_variation_carries_a_sharp_edge_across_a_scratch() {
    let edge = drawn(40, 40, 1, |x, _, _| if x < 17.0 { 40.0 } else { 200.0 });
    let scratch = mask_of(&edge, |_, y| (18..21).contains(&y));
    let variation = |picture: &Picture| {
        let at = |x: usize, y: usize| f64::from(picture.samples()[y.min(39) * 40 + x.min(39)]);
        (0..1600)
            .map(|n| (n % 40, n / 40))
            .map(|(x, y)| (at(x + 1, y) - at(x, y)).hypot(at(x, y + 1) - at(x, y)))
            .sum::<f64>()
    };
    // Every row must climb by 160, so no picture has less.
    assert!(variation(&filled(&edge, &scratch, "solver=tv")) < 1.002 * 160.0 * 40.0);
    assert!(variation(&filled(&edge, &scratch, "solver=linear")) > 1.01 * 160.0 * 40.0);
}

#[test]
fn blocks_that_are_sparse_in_the_2d_dct_are_recovered_in_every_tile() {
    let wave = |at: f64, k: f64| (PI * k * (at % 8.0 + 0.5) / 8.0).cos();
    // Wide enough for two tiles, the second of which starts inside a block.
    let picture =
        drawn(392, 8, 1, |x, y, _| 128.0 + 90.0 * wave(x, 1.0 + (x / 8.0).floor() % 7.0) * wave(y, 3.0));
    let mask = scattered(&picture, 0.3);
    for name in ["gradient", "omp", "bp"] {
        let score = psnr(&filled(&picture, &mask, &format!("solver={name} block=8")), &picture);
        assert!(score > if name == "gradient" { 42.0 } else { 55.0 }, "{name}: {score}");
    }
    assert!(largest_error(&filled(&picture, &mask, "solver=bp block=8 basis=dst"), &picture) > 20);
}

#[test]
fn overlapping_blocks_do_better_than_one_grid() {
    let picture = drawn(48, 48, 1, scene);
    let mask = scattered(&picture, 0.5);
    let [plain, overlapped] = ["", "overlap=0.5"]
        .map(|more| psnr(&filled(&picture, &mask, &format!("solver=smta-mpi block=8 {more}")), &picture));
    assert!(overlapped > plain + 0.5, "{overlapped} against {plain}");
}

#[test]
fn the_default_beats_the_biharmonic_spline_on_scattered_pixels_scratches_and_text_at_any_depth() {
    for (channels, gain) in [(1, 1.0), (3, 1.0), (2, 16.0)] {
        let picture = drawn(64, 56, channels, |x, y, channel| gain * scene(x, y, channel));
        let letter = |x: usize, y: usize| x % 12 < 8 && y % 20 < 11 && (x % 12 < 2 || y % 20 % 9 < 2);
        for mask in [
            scattered(&picture, 0.5),
            mask_of(&picture, |x, y| x.abs_diff(y) < 3 || y / 4 == 9),
            mask_of(&picture, letter),
        ] {
            let [default, spline] =
                ["", "solver=cubic"].map(|choices| psnr(&filled(&picture, &mask, choices), &picture));
            assert!(default > spline + 4.0, "{channels} channels: {default} against {spline}");
        }
    }
}

#[test]
fn a_hole_across_tiles_is_bridged_without_a_seam_on_any_number_of_threads() {
    let ramp = drawn(400, 110, 1, |x, y, _| 20.0 + 0.4 * x + 0.5 * y);
    let hole = mask_of(&ramp, |x, y| (130..270).contains(&x) && (20..90).contains(&y));
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| filled(&ramp, &hole, ""))
    });
    assert_eq!(one.samples(), three.samples());
    assert!(largest_error(&one, &ramp) <= 2, "{}", largest_error(&one, &ramp));
}

#[test]
fn one_kept_pixel_fills_a_picture_of_any_shape() {
    for (width, height) in [(1, 1), (2, 1), (1, 70), (3, 3), (41, 5)] {
        let picture = drawn(width, height, 3, |_, _, channel| [7.0, 90.0, 255.0][channel]);
        let mask = mask_of(&picture, |x, y| (x, y) != (width - 1, 0));
        for name in ["auto", "tv", "cubic", "gradient"] {
            assert_eq!(
                filled(&picture, &mask, &format!("solver={name}")).samples(),
                picture.samples(),
                "{name}, {width} x {height}"
            );
        }
    }
}

#[test]
fn the_scores_match_their_definitions() {
    // Higher than one band of rows.
    let truth = drawn(9, 140, 2, scene);
    let estimate = with_samples(&truth, |index, sample| sample + (index * index % 11) as u16);
    let pair =
        |x: usize, y: usize| [&estimate, &truth].map(|picture| f64::from(picture.samples()[2 * (y * 9 + x)]));
    let similarity = |corner: usize| {
        let sum = |of: &dyn Fn([f64; 2]) -> f64| {
            (0..49).map(|n| of(pair(corner % 3 + n % 7, corner / 3 + n / 7))).sum::<f64>()
        };
        let means = [0, 1].map(|which| sum(&|pair| pair[which]) / 49.0);
        let covariance = |i: usize, j: usize| sum(&|pair| (pair[i] - means[i]) * (pair[j] - means[j])) / 48.0;
        (2.0 * means[0] * means[1] + 6.5025) * (2.0 * covariance(0, 1) + 58.5225)
            / ((means[0].powi(2) + means[1].powi(2) + 6.5025)
                * (covariance(0, 0) + covariance(1, 1) + 58.5225))
    };
    let mean_error =
        |power| (0..1260).map(|n| pair(n % 9, n / 9)).map(|[a, b]| (a - b).powi(power)).sum::<f64>() / 1260.0;
    let quality = Quality::of(&estimate, &truth).unwrap();
    assert!((quality.ssim.unwrap() - (0..3 * 134).map(similarity).sum::<f64>() / 402.0).abs() < 1e-10);
    assert!((quality.psnr_db - 10.0 * (65025.0 / mean_error(2)).log10()).abs() < 1e-10);
    assert!((quality.mae - mean_error(1)).abs() < 1e-10);
    assert_eq!(psnr(&truth, &truth), f64::INFINITY);
}

#[test]
fn bad_input_is_refused_and_a_monitor_can_cancel() {
    let picture = drawn(8, 8, 1, scene);
    let half = scattered(&picture, 0.5);
    let fill =
        |mask: &Mask, choices| image::fill(&picture, mask, &settings(choices), &unmonitored).unwrap_err();
    for (error, expected) in [
        (fill(&scattered(&picture, 1.0), ""), "every pixel is marked"),
        (fill(&Mask::new(4, 16, &[false; 64]).unwrap(), ""), "4 x 16 pixels and the picture 8 x 8"),
        (fill(&half, "solver=wiener"), "for signals in time"),
        (fill(&half, "block=8"), "--block has no effect"),
        (fill(&half, "solver=tv sparsity=3"), "--sparsity has no effect"),
        (fill(&half, "solver=omp block=65"), "2 to 64"),
        (Picture::new(2, 1, 1, 8, vec![3, 256]).unwrap_err(), "sample 1 is 256"),
        (Picture::new(2, 2, 3, 8, vec![0; 4]).unwrap_err(), "4 samples do not make"),
        (
            image::fill(&picture, &half, &Settings::default(), &|_| ControlFlow::Break(())).unwrap_err(),
            "cancelled",
        ),
    ] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn the_default_beats_the_biharmonic_spline_on_each_real_picture() {
    for (name, least) in [("camera", 32.0_f64), ("brick", 44.0), ("coffee", 33.0), ("text", 36.5)] {
        let picture = Picture::read(real(&format!("images/{name}.png"))).unwrap();
        let [default, spline] = ["", "solver=cubic"].map(|choices| {
            image::reconstruct(&picture, 0.5, &settings(choices), &unmonitored).unwrap().quality.psnr_db
        });
        assert!(default > least.max(spline + 0.3), "{name}: {default} against {spline}");
    }
}
