//! `sigmend info`.

use super::console::Console;

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn run(_: &Arguments, _: &Console) -> anyhow::Result<()> {
    anyhow::bail!("info is not built yet")
}
