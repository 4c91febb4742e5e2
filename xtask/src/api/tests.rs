//! Has rustdoc document two versions of a pair of small crates, and compares them.

use std::collections::BTreeSet;
use std::process::Command;

use super::crates;
use super::surface::{Changes, Surface};

/// The surface of the crates `lower` and `upper`, of which the second may use the first.
fn surface(lower: &str, upper: &str) -> Surface {
    let folder = tempfile::tempdir().unwrap();
    let run = |program: &str, source: &str, flags: &[&str]| {
        let mut command = Command::new(program);
        command.current_dir(&folder).env("RUSTC_BOOTSTRAP", "1");
        command.args([source, "--edition=2024", "--crate-type=lib", "--cap-lints=allow"]);
        let output = command.arg("--out-dir=.").args(flags).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    std::fs::write(folder.path().join("lower.rs"), lower).unwrap();
    std::fs::write(folder.path().join("upper.rs"), upper).unwrap();
    run("rustc", "lower.rs", &["--emit=metadata"]);
    run("rustdoc", "lower.rs", &crates::RUSTDOC_FLAGS);
    let dependency = ["--extern=lower=liblower.rmeta"];
    run("rustdoc", "upper.rs", &[&crates::RUSTDOC_FLAGS[..], &dependency].concat());
    Surface::new(&["lower", "upper"].map(|name| crates::read(folder.path(), name).unwrap()))
        .unwrap()
}

/// How `upper` has changed between two versions, each given as the sources of `lower` and `upper`.
fn changes(before: [&str; 2], after: [&str; 2]) -> Changes {
    let promised = surface(before[0], before[1]).changes("upper", "").gained.join("\n");
    surface(after[0], after[1]).changes("upper", &promised)
}

#[test]
fn moving_and_renaming_what_callers_do_not_name_changes_nothing() {
    let before = r#"
        #[derive(Clone)] pub struct Grid(u8);
        impl Grid { pub fn new(cells: u8) -> Grid { Grid(cells) } }
        pub struct Seed(u8);
        pub struct Kernel(u8);
        impl Kernel { pub fn width(self, value: u8) -> Self { Self(value) } }
        impl From<Kernel> for Grid { fn from(kernel: Kernel) -> Self { Self(kernel.0) } }
        pub trait Draw { fn draw(&self, on: &Grid) -> Seed; }
        impl Draw for Grid { fn draw(&self, _: &Grid) -> Seed { Seed(0) } }
        pub fn smooth<'a, K: Into<Kernel> + Send>(grid: &'a Grid, kernel: K) -> &'a Grid { grid }
        pub mod formats { pub fn read() -> Option<super::Seed> { None } }
    "#;
    let lower = r#"
        mod raster {
            #[derive(Clone)] pub struct Lattice(pub(crate) u8);
            impl Lattice { pub fn new(count: u8) -> Self { Self(count) } }
        }
        pub use raster::Lattice;
        #[doc(hidden)] pub mod internal { pub struct Seed(u8); }
    "#;
    let after = r#"
        pub use lower::{Lattice as Grid, internal::Seed};
        mod kernel {
            pub struct Kernel { width: u8 }
            macro_rules! setter { ($name:ident) => { pub fn $name(mut self, $name: u8) -> Self { self } } }
            impl Kernel { setter!(width); }
        }
        pub use kernel::*;
        impl From<Kernel> for Grid { fn from(_: Kernel) -> Self { Self::new(0) } }
        pub trait Draw { fn draw(&self, canvas: &lower::Lattice) -> Seed; }
        impl Draw for Grid { fn draw(&self, _: &Grid) -> Seed { loop {} } }
        pub fn smooth<'g, T>(on: &'g Grid, by: T) -> &'g Grid where T: Send + Into<Kernel> { on }
        mod text { pub fn parse() -> Option<crate::Seed> { None } }
        pub mod formats { pub use crate::text::parse as read; }
        #[doc(hidden)] pub fn machinery() {}
    "#;
    let Changes { lost, gained } = changes(["", before], [lower, after]);
    assert_eq!((lost, gained), (vec![], vec![]));
}

#[test]
fn additions_are_gains_and_no_loss() {
    let lower = "pub struct Grid;";
    let before = r#"
        #[non_exhaustive] pub enum Side { #[non_exhaustive] Left {} }
        pub trait Open {}
        mod private { pub trait Sealed {} }
        pub trait Closed: private::Sealed {}
        pub fn zero() {}
    "#;
    let after = r#"
        pub use lower as geom;
        #[non_exhaustive] pub enum Side { #[non_exhaustive] Left { by: geom::Grid }, Right }
        pub trait Open { fn provided(&self) {} }
        mod seal { pub trait Seal {} }
        pub trait Closed: seal::Seal { fn required(&self); }
        pub const fn zero() {}
    "#;
    let Changes { lost, gained } = changes([lower, before], [lower, after]);
    assert_eq!(lost, [""; 0]);
    let expected = [
        "Closed: fn required(self: &Self)",
        "Open: fn provided(self: &Self)",
        "Side: Right",
        "Side: exhaustive Right",
        "Side: field Left.by: lower::Grid",
        "geom: use lower",
        "zero: const fn zero",
    ];
    assert_eq!(gained, expected);
}

/// Each row holds an item's name, its source, and a later source that would break some caller.
const BREAKS: [[&str; 3]; 27] = [
    ["removed", "pub fn removed() {}", ""],
    ["hidden", "pub fn hidden() {}", "#[doc(hidden)] pub fn hidden() {}"],
    ["geom", "pub use lower as geom;", ""],
    ["Unexported", "pub use lower::Grid as Unexported;", ""],
    ["Method", "pub struct Method; impl Method { pub fn f() {} }", "pub struct Method;"],
    [
        "Receiver",
        "pub struct Receiver; impl Receiver { pub fn f(&self) {} }",
        "pub struct Receiver; impl Receiver { pub fn f(_: &Self) {} }",
    ],
    [
        "Variant",
        "#[non_exhaustive] pub enum Variant { A, B }",
        "#[non_exhaustive] pub enum Variant { A }",
    ],
    ["Matched", "pub enum Matched { A }", "pub enum Matched { A, B }"],
    [
        "Payload",
        "pub enum Payload { #[non_exhaustive] A { x: u8 } }",
        "pub enum Payload { #[non_exhaustive] A {} }",
    ],
    ["Field", "pub struct Field { pub x: u8, y: u8 }", "pub struct Field { x: u8, y: u8 }"],
    ["Built", "pub struct Built { pub x: u8 }", "pub struct Built { pub x: u8, y: u8 }"],
    ["Derived", "#[derive(Clone)] pub struct Derived;", "pub struct Derived;"],
    ["Sent", "pub struct Sent(u8);", "pub struct Sent(std::sync::MutexGuard<'static, u8>);"],
    ["Shared", "pub struct Shared(u8);", "pub struct Shared(std::cell::Cell<u8>);"],
    [
        "Target",
        "pub struct Target; impl Iterator for Target { type Item = u8; fn next(&mut self) -> Option<u8> { None } }",
        "pub struct Target; impl Iterator for Target { type Item = i8; fn next(&mut self) -> Option<i8> { None } }",
    ],
    [
        "Required",
        "pub trait Required { fn f(&self); }",
        "pub trait Required { fn f(&self); fn g(&self); }",
    ],
    ["Supertrait", "pub trait Supertrait {}", "pub trait Supertrait: Send {}"],
    ["Object", "pub trait Object {}", "pub trait Object { fn f<T>(&self) {} }"],
    ["Blanket", "pub trait Blanket {} impl<T: Copy> Blanket for T {}", "pub trait Blanket {}"],
    ["input", "pub fn input(_: &[u8]) {}", "pub fn input(_: &mut [u8]) {}"],
    ["output", "pub fn output() -> [u8; 2] { loop {} }", "pub fn output() -> [u8; 3] { loop {} }"],
    ["namesake", "pub fn namesake(_: lower::Grid) {}", "pub fn namesake(_: lower::other::Grid) {}"],
    ["foreign", "pub fn foreign(_: std::io::Error) {}", "pub fn foreign(_: std::fmt::Error) {}"],
    ["bound", "pub fn bound<T>(_: T) {}", "pub fn bound<T: Send>(_: T) {}"],
    ["callback", "pub fn callback(_: impl Fn(u8)) {}", "pub fn callback(_: impl Fn(u8) + Sync) {}"],
    ["lifetime", "pub fn lifetime(_: &str) {}", "pub fn lifetime(_: &'static str) {}"],
    ["constant", "pub const fn constant() {}", "pub fn constant() {}"],
];

#[test]
fn each_break_is_a_loss() {
    let lower = "pub struct Grid; pub mod other { pub struct Grid; }";
    let [before, after] =
        [1, 2].map(|version| BREAKS.map(|row| row[version]).join("\n") + "pub struct Kept;");
    let lost = changes([lower, &before], [lower, &after]).lost;
    let items = BTreeSet::from_iter(lost.iter().filter_map(|line| line.split(": ").next()));
    assert_eq!(items, BREAKS.map(|row| row[0]).into());
}

#[test]
fn a_copy_of_a_reexported_type_is_another_type() {
    let lower = "pub struct Grid;";
    let before = "pub use lower::Grid; pub fn area(_: Grid) {}";
    let after = "pub struct Grid; pub fn area(_: Grid) {}";
    assert_eq!(changes([lower, before], [lower, after]).lost, ["area: fn area(lower::Grid)"]);
}
