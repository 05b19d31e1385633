use super::*;

/// Sets this share of the pixels, or of the single samples, to black or white. Also says which samples were struck.
fn noisy(picture: &Picture, share: f64, whole_pixels: bool) -> (Picture, Vec<bool>) {
    let (mut random, mut strike, mut struck) = (seeded(), None, Vec::new());
    let noisy = with_samples(picture, |index, sample| {
        if !whole_pixels || index % picture.channels() == 0 {
            strike = random
                .random_bool(share)
                .then(|| (u16::MAX >> (16 - picture.bits())) * u16::from(random.random_bool(0.5)));
        }
        struck.push(strike.is_some());
        strike.unwrap_or(sample)
    });
    (noisy, struck)
}

fn cleaned(picture: &Picture) -> Picture {
    image::fill(picture, &Mask::impulses(picture), &Settings::default(), &unmonitored).unwrap()
}

#[test]
fn exactly_the_struck_pixels_are_found_at_any_density() {
    for (channels, gain) in [(1, 1.0), (3, 250.0)] {
        let picture = drawn(64, 64, channels, |x, y, channel| gain * (60.0 + 0.5 * scene(x, y, channel)));
        for share in [0.0, 0.002, 0.05, 0.5, 0.9] {
            let (noisy, struck) = noisy(&picture, share, true);
            assert!(
                Mask::impulses(&noisy).missing().eq(struck.into_iter().step_by(channels)),
                "{channels} channels at {share}"
            );
        }
    }
}

#[test]
fn noise_in_single_channels_leaves_the_others_alone_and_learns_from_them() {
    let picture = drawn(48, 48, 3, scene);
    let (noisy, struck) = noisy(&picture, 0.4, false);
    let cleaned = cleaned(&noisy);
    assert_eq!(
        with_samples(&picture, |index, sample| if struck[index] { cleaned.samples()[index] } else { sample })
            .samples(),
        cleaned.samples()
    );
    assert!(psnr(&cleaned, &picture) > 40.0, "{}", psnr(&cleaned, &picture));
}

#[test]
fn burnt_out_areas_pure_colours_and_print_are_not_noise() {
    let burnt = drawn(64, 64, 1, |x, y, _| (6.0 * (x - 32.0).hypot(y - 30.0) - 30.0).clamp(0.0, 255.0));
    let pure = drawn(64, 64, 3, |x, _, channel| 255.0 * f64::from(x as usize / 22 == channel));
    let print = drawn(64, 64, 1, |x, y, _| 255.0 * f64::from(x % 16.0 > 3.0 || y % 32.0 > 20.0));
    for (name, picture, least) in [("burnt", burnt, 45.0), ("pure", pure, 30.0), ("print", print, 18.0)] {
        assert_eq!(Mask::impulses(&picture).count(), 0, "{name}");
        let score = psnr(&cleaned(&noisy(&picture, 0.1, true).0), &picture);
        assert!(score > least, "{name}: {score}");
    }
}
