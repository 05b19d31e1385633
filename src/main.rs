//! The `sigmend` command.

fn main() -> std::process::ExitCode {
    sigmend::run_command_line()
}
