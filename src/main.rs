//! The `aspkern` command.

#[global_allocator]
static ALLOCATOR: aspkern::Allocator = aspkern::Allocator;

fn main() {
    aspkern::run_command(std::env::args_os())
}
