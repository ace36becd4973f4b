//! Cargo only honours the features of build dependencies when there is a build script, and `cc`'s
//! `parallel` feature is what lets CaDiCaL compile on every core.

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
}
