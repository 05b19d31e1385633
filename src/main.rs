//! The `sigmend` command.

fn main() -> std::process::ExitCode {
    // glibc hands freed memory back to the system above twice the largest block yet freed, so each batch
    // of blocks would fault its pages in anew. Freeing one large, untouched block raises that bar.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
    sigmend::run_command_line()
}
