//! `sigmend reproduce`.

use super::console::Console;

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn run(_: &Arguments, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("reproduce is not built yet")
}
