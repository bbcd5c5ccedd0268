//! The `earspan` command.

fn main() -> std::process::ExitCode {
    earspan::main()
}
