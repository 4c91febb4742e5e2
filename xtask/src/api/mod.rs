//! Holds the public API to the lists in `.ci/api`.
//!
//! The API is read from rustdoc's JSON, which alone says which item a name in a signature stands for. That
//! format is unstable, so it is read loosely: a form that has changed fails the check.

mod crates;
mod item;
mod signature;
mod surface;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

use self::surface::Surface;
use crate::{Fallible, cargo, layers, run};

/// The name in code of the crate that `layers` calls `short`.
fn crate_name(short: &str) -> String {
    if short == "spatial" { short.into() } else { format!("spatial_{short}") }
}

fn surface() -> Fallible<Surface> {
    run(cargo()
        .args(["doc", "--quiet", "--locked", "--workspace", "--lib", "--no-deps"])
        .env("RUSTDOC", std::path::absolute("xtask/unstable-rustdoc")?)
        .env("RUSTDOCFLAGS", crates::RUSTDOC_FLAGS.join(" ")))?;
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or("target".into(), PathBuf::from);
    let json =
        layers::libraries().map(|short| crates::read(&target.join("doc"), &crate_name(short)));
    Surface::new(&json.collect::<Fallible<Vec<_>>>()?)
}

/// With `accept`, additions join the lists. A loss is an error either way.
pub(crate) fn check(accept: bool) -> Fallible {
    let (surface, mut faults) = (surface()?, Vec::new());
    for short in layers::libraries() {
        let list = format!(".ci/api/{short}.txt");
        let promised = match fs::read_to_string(&list) {
            // A new crate has promised nothing yet.
            Err(cause) if cause.kind() == ErrorKind::NotFound => String::new(),
            other => other.map_err(|cause| format!("{list}: {cause}"))?,
        };
        let changes = surface.changes(&crate_name(short), &promised);
        faults.extend(changes.lost.iter().map(|line| format!("{short} has lost {line}")));
        if accept {
            let all = BTreeSet::from_iter(promised.lines().map(String::from).chain(changes.gained));
            fs::write(list, String::from_iter(all.iter().map(|line| format!("{line}\n"))))?;
        } else {
            faults.extend(changes.gained.iter().map(|line| format!("{short} has gained {line}")));
        }
    }
    if faults.is_empty() {
        return Ok(());
    }
    let remedy = "restore what is lost, and promise what is gained with `cargo xtask api --accept`";
    Err(format!("the public API has changed; {remedy}\n{}", faults.join("\n")).into())
}
