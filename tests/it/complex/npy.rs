//! Files that NumPy wrote; see fixtures/npy/make.py.

use sigmend::operator::Complex64;
use sigmend::radar::Array;
use tempfile::tempdir;

use crate::support::local;

#[test]
fn every_layout_gives_the_same_values_and_is_written_back_as_it_was_read() {
    let folder = tempdir().unwrap();
    for (name, factor, written) in [
        ("complex128", Complex64::new(1.0, 0.5), "<c16"),
        ("complex64_big_endian_fortran", Complex64::new(1.0, 0.5), "<c8"),
        ("version_3", Complex64::new(1.0, 0.5), "<c16"),
        ("float64_big_endian", Complex64::ONE, "<f8"),
        ("float32_fortran", Complex64::ONE, "<f4"),
        ("int16_big_endian", Complex64::ONE, "<f8"),
        ("int8", Complex64::ONE, "<f8"),
    ] {
        let (array, copy) =
            (Array::read(local(&format!("fixtures/npy/{name}.npy"))).unwrap(), folder.path().join(name));
        array.write(&copy).unwrap();
        for array in [array, Array::read(&copy).unwrap()] {
            assert_eq!(array.shape(), [2, 3], "{name}");
            assert_eq!(
                array.values(),
                [1.0, -2.0, 3.0, 4.0, 5.0, -6.0].map(|value| value * factor),
                "{name}"
            );
            assert_eq!(array.is_real(), factor.im == 0.0, "{name}");
        }
        assert!(String::from_utf8_lossy(&std::fs::read(copy).unwrap()).contains(written), "{name}");
    }
}

#[test]
fn other_types_and_shapes_are_refused_with_the_fix() {
    for (name, words) in [("three_sides", "1-D or 2-D"), ("records", "save it as"), ("objects", "save it as")]
    {
        let message = Array::read(local(&format!("fixtures/npy/{name}.npy"))).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_file_that_is_cut_short_or_promises_too_much_is_refused() {
    let (whole, folder) = (std::fs::read(local("fixtures/npy/complex128.npy")).unwrap(), tempdir().unwrap());
    let refusal = |bytes: &[u8]| {
        std::fs::write(folder.path().join("x.npy"), bytes).unwrap();
        Array::read(folder.path().join("x.npy")).unwrap_err().to_string()
    };
    for length in 0..whole.len() {
        assert!(refusal(&whole[..length]).contains("x.npy: "), "{length}");
    }
    assert!(refusal(&[&whole[..], &whole].concat()).contains("takes 96"));
    let shape = whole.windows(6).position(|bytes| bytes == b"(2, 3)").unwrap();
    let huge = b"(9999999999, 9999999999)}";
    assert!(refusal(&[&whole[..shape], huge, &whole[shape + huge.len()..]].concat()).contains("at most"));
}
