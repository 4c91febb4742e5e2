//! Links, signals and limits of the operating system.

use std::io::Read;
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::Folder;

const SIMULATE: &str = "pp simulate --model poisson --param intensity=20000";

#[test]
fn links_lead_to_a_databases_log_and_to_a_file_yet_to_be_written() {
    let folder = Folder::new();
    symlink("real.gpkg", folder.path("link.gpkg")).unwrap();
    folder.text("pp modify datasets/cells.csv --thin 1 -o link.gpkg");
    assert!(folder.path("link.gpkg").is_symlink());
    assert_eq!(folder.json("pp summary real.gpkg")["points"], 42);
    folder.with("real.gpkg-wal", "changes").assert_fails(
        "pp summary link.gpkg",
        1,
        "unsaved changes",
    );
}

#[test]
fn a_signal_ends_the_command_as_itself_once_a_replacement_is_announced() {
    let folder = Folder::new().with("out.csv", "old");
    let mut command = folder.command(
        "pp modify datasets/bei.csv --add datasets/bei.csv --jitter-all 1 -o out.csv --json",
    );
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The JSON comes after the file, and is too long for the pipe, so the command now waits.
    let mut output = child.stdout.take().unwrap();
    output.read_exact(&mut [0]).unwrap();
    kill(Pid::from_raw(child.id().cast_signed()), Signal::SIGTERM).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.signal(), Some(Signal::SIGTERM as i32));
    assert_eq!(String::from_utf8_lossy(&ended.stderr), "Replaced out.csv\n");
}

#[test]
fn a_limit_on_the_size_of_files_leaves_the_old_file_and_no_other() {
    let folder = Folder::new().with("out.csv", "old");
    let script = format!("ulimit -f 8; exec \"$0\" {SIMULATE} -o out.csv");
    let mut shell = Command::new("sh");
    let ended = shell
        .args(["-c", &script, env!("CARGO_BIN_EXE_spatial")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&ended.stderr).contains("file too large"), "{ended:?}");
    assert_eq!(
        (folder.read("out.csv").as_str(), folder.path("").read_dir().unwrap().count()),
        ("old", 1)
    );
}
