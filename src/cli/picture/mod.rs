//! The commands on PNG pictures, which take no file yet.

use super::console::Console;

#[derive(clap::Args)]
pub(super) struct DamageArgs {}

pub(super) fn takes(_: &[std::path::PathBuf]) -> bool {
    false
}

pub(super) fn reconstruct(_: &super::reconstruct::Arguments, _: &Console) -> anyhow::Result<()> {
    unreachable!()
}

pub(super) fn sweep(_: &super::sweep::Arguments, _: &Console) -> anyhow::Result<()> {
    unreachable!()
}

pub(super) fn fill(_: &super::fill::Arguments, _: &Console) -> anyhow::Result<()> {
    unreachable!()
}
