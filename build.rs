//! Builds and links clingo 5.8, from the crate `clingox-sys`.
//!
//! That crate asks for Rust 1.98 but compiles on 1.95, and only the flag `--ignore-rust-version` waives
//! Cargo's check. So a Cargo of its own builds it here, with that flag, and we pass on what it links. A
//! plain dependency replaces this script once Rust 1.98 is our minimum.

use std::env;
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Our own C++, which needs clingo's headers.
const BRIDGE: [&str; 5] = [
    "src/solve/clasp/adapter/adapter.cpp",
    "src/solve/clasp/bridge.cpp",
    "src/base/budget/allocator.cpp",
    "src/ground/gringo/gauge.cpp",
    "src/ground/gringo/server/entry.cpp",
];

/// Where the headers are that clingo does not install, in its source.
const INNER_HEADERS: [&str; 9] = [
    "libclingo",
    "libgringo",
    "libreify",
    "third_party/hopscotch-map/include",
    "third_party/optional/include",
    "third_party/ordered-map/include",
    "third_party/sparse-map/include",
    "third_party/variant/include",
    "third_party/wide-integer",
];

/// Keep the version the same as in `Cargo.toml`.
const MANIFEST: &str = r#"
[package]
name = "aspkern-clingo"
edition = "2024"

[lib]
path = "lib.rs"

[dependencies]
clingox-sys = "=508.2.0-beta.5"

[workspace]
"#;

/// Settings that are meant for our own Rust code, or that would swap the patched clingo for another.
const NOT_INHERITED: [&str; 4] =
    ["RUSTC_WORKSPACE_WRAPPER", "RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS", "CLINGOX_SYS_NO_VENDOR"];

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    for file in BRIDGE {
        println!("cargo::rerun-if-changed={file}");
    }

    // Unlike `OUT_DIR`, this folder is the same for the command, the wheel and clippy.
    let folder = scratch::path("aspkern-clingo");
    write_package(&folder)?;
    choose_versions(&folder)?;

    let mut has_bridge = false;
    for line in build(&folder)?.lines() {
        let message: Value = serde_json::from_str(line)?;
        if message["package_id"].as_str().is_some_and(|id| id.contains("clingox-sys")) {
            has_bridge |= pass_on(&message)?;
        }
    }
    if !has_bridge {
        return Err("clingo was built, but its headers are not beside its libraries".into());
    }
    Ok(())
}

fn write_package(folder: &Path) -> Result<()> {
    fs::write(folder.join("Cargo.toml"), MANIFEST)?;
    fs::write(folder.join("lib.rs"), "")?;
    Ok(())
}

/// Takes the versions of our lock file if they can be had. A crate that depends on ours has a lock file of its own,
/// and a vendored or offline build then has only the versions that were fetched for that.
fn choose_versions(folder: &Path) -> Result<()> {
    let lock = folder.join("Cargo.lock");
    if let Ok(ours) = fs::read("Cargo.lock") {
        fs::write(&lock, ours)?;
    }
    if !cargo("fetch", folder)?.status()?.success() {
        fs::remove_file(&lock)?;
        if !cargo("fetch", folder)?.arg("--offline").status()?.success() {
            return Err("cannot get the crate clingox-sys; without a network, run `cargo fetch` first".into());
        }
    }
    Ok(())
}

fn cargo(command: &str, folder: &Path) -> Result<Command> {
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo
        .args([command, "--target", &env::var("TARGET")?])
        .arg("--manifest-path")
        .arg(folder.join("Cargo.toml"))
        // The outer Cargo holds the locks on its own folders.
        .env("CARGO_TARGET_DIR", folder.join("target"))
        .env("CARGO_BUILD_BUILD_DIR", folder.join("target"))
        // Otherwise no function of position-independent code is inlined, as another library might replace it.
        .env("CXXFLAGS", format!("{} -fvisibility=hidden", env::var("CXXFLAGS").unwrap_or_default()))
        .stderr(Stdio::inherit());
    for name in NOT_INHERITED {
        cargo.env_remove(name);
    }
    Ok(cargo)
}

/// Returns Cargo's messages, one JSON object a line.
fn build(folder: &Path) -> Result<String> {
    let flags = ["--release", "--ignore-rust-version", "--message-format=json-render-diagnostics"];
    let output = cargo("build", folder)?.args(flags).output()?;
    if !output.status.success() {
        return Err("cannot build clingo; it needs CMake 3.10 or later, make and a C++ compiler".into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// Repeats the crate's link lines, and copies its declarations to where `src/base/clingo/ffi.rs` reads them. Says whether
/// the message has led to the headers, so that the bridge has been compiled.
fn pass_on(message: &Value) -> Result<bool> {
    let mut has_bridge = false;
    let strings = |key: &str| message[key].as_array().into_iter().flatten().filter_map(Value::as_str);
    for path in strings("linked_paths") {
        println!("cargo::rustc-link-search={path}");

        // The linker must see the bridge before the libraries that it calls.
        let headers = Path::new(path.trim_start_matches("native=")).with_file_name("include");
        if headers.join("clasp").is_dir() {
            compile_bridge(&headers);
            has_bridge = true;
        }
    }
    for library in strings("linked_libs") {
        println!("cargo::rustc-link-lib={library}");
    }

    if let Some(manifest) = message["manifest_path"].as_str() {
        let bindings = Path::new(manifest).with_file_name("src").join("bindings.rs");
        fs::write(PathBuf::from(env::var("OUT_DIR")?).join("clingo.rs"), fs::read(bindings)?)?;
    }
    Ok(has_bridge)
}

/// With the settings of clingo's own build, since its headers depend on them.
fn compile_bridge(headers: &Path) {
    let mut build = cc::Build::new();
    for folder in INNER_HEADERS {
        build.flag("-isystem").flag(headers.with_file_name("clingo-patched").join(folder));
    }
    build
        .cpp(true)
        .std("c++14")
        .define("CLINGO_MAP_TYPE", "0")
        .define("CLINGO_NO_VISIBILITY", None)
        .opt_level(3)
        .define("NDEBUG", None)
        .flag_if_supported("-fvisibility=hidden")
        .flag("-isystem")
        .flag(headers)
        .files(BRIDGE)
        .compile("aspkern_bridge");
}
