//! The `aspkern` command.

fn main() {
    aspkern::run_command(std::env::args_os())
}
