//! Bounds on what a file may ask of us. Each is far above real use; docs/formats.md lists them.

/// Signals of an EDF file, channels of a WAV file, or columns of a table.
pub(super) const CHANNELS: usize = 10_000;
/// Bytes in one EDF data record.
pub(super) const RECORD_BYTES: usize = 1 << 30;
/// Chunks in a WAV file.
pub(super) const CHUNKS: usize = 10_000;
/// Bytes in a table, whose rows are indexed by 32-bit offsets.
pub(super) const TABLE_BYTES: usize = u32::MAX as usize;
/// Zero bytes at the end of a table.
pub(super) const PADDING_BYTES: usize = 1 << 28;
/// Channels of a long table: its units times its columns of numbers.
pub(super) const GROUPED_CHANNELS: usize = 100_000;
/// Bytes in one row of a table.
pub(super) const LINE_BYTES: usize = 1 << 20;
/// Bytes that a packed file may grow to.
pub(super) const UNPACKED_BYTES: u64 = 1 << 32;
/// Past this size it may also grow only by [`PACKING_RATIO`], so that a small file cannot fill a disk.
pub(super) const FREELY_UNPACKED_BYTES: u64 = 1 << 28;
pub(super) const PACKING_RATIO: u64 = 100;
/// Bytes in the header of a WFDB record, and in its annotation file.
pub(super) const WFDB_HEADER_BYTES: usize = 1 << 22;
pub(super) const WFDB_ANNOTATION_BYTES: usize = 1 << 26;
/// Slots of one channel for which the file has no record or row.
pub(super) const ABSENT_SLOTS: usize = 500_000_000;
/// The largest value taken for a sample. Sums of squares of such values stay finite.
pub(super) const MAGNITUDE: f64 = 1e120;

/// False for NaN, the infinities, and values too large to compute with.
pub(super) fn is_usable(value: f64) -> bool {
    value.abs() <= MAGNITUDE
}
