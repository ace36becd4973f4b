//! A tour of the library: `cargo run --release --example tour`.

use aspkern::{Budget, CountOptions, Format, Input, Kernel, Part, SolveOptions, count, explain, solve};

fn main() -> aspkern::Result<()> {
    let budget = Budget::default();
    let graph = || Input::new().text("petersen.lp", include_str!("petersen.lp"));
    let colouring = graph().text("colouring.lp", include_str!("colouring.lp")).load(&budget)?;

    let kernel = Kernel::new(&colouring, &budget)?;
    let mut text = Vec::new();
    kernel.write(Part::Core(Format::Lp), &mut text)?;
    println!("The kernel has {} rules, and starts:", kernel.rule_count());
    String::from_utf8_lossy(&text).lines().take(3).for_each(|rule| println!("  {rule}"));

    println!("There are {} colourings.", count(&colouring, &CountOptions::default(), &budget)?.total);
    for answer_set in solve(&colouring, &SolveOptions::default(), &budget)? {
        println!("One is: {}", answer_set?.shown.join(" "));
    }

    let tour = graph().text("hamiltonian.lp", include_str!("hamiltonian.lp")).load(&budget)?;
    print!("\n{}", explain(&tour, &[], &budget)?);
    Ok(())
}
