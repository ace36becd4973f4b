//! Finds one answer set, or an optimal one, with several strategies that help each other.

mod board;
mod cores;
mod demands;
mod descent;
mod lineup;
mod neighbourhoods;
mod searcher;
mod trader;
mod worker;
