//! Finds one answer set, or an optimal one, with several strategies that help each other.

mod board;
mod branching;
mod cores;
mod demands;
mod descent;
mod lineup;
mod neighbourhoods;
mod searcher;
mod tabulation;
mod trader;
mod worker;
