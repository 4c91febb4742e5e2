//! Finding the R and Python peers.

use std::process::Command;

use crate::Fallible;

const PYTHON_PEERS: [&str; 4] = ["pykrige", "gpboost", "esda", "pygeoda"];

pub(crate) fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

/// Fails, saying how to install them, unless R has these packages.
pub(crate) fn require_r(packages: &[&str]) -> Fallible {
    let finds: String =
        packages.iter().map(|package| format!("find.package('{package}');")).collect();
    if succeeds(Command::new("Rscript").args(["-e", &format!("{finds}0")])) {
        return Ok(());
    }
    let debian: String =
        packages.iter().map(|package| format!(" r-cran-{}", package.to_lowercase())).collect();
    Err(format!(
        "R or one of its packages is missing; on Debian, run `apt-get install r-base-core{debian}`"
    )
    .into())
}

/// The Python that has this package, or how to install it.
pub(crate) fn python_with(package: &str) -> Fallible<Command> {
    let python = std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
    if !succeeds(Command::new(&python).args(["-c", &format!("import {package}")])) {
        return Err(format!(
            "{package} is missing; run `pip install {package}`, and set PYTHON to that interpreter"
        )
        .into());
    }
    Ok(Command::new(python))
}

/// The command that runs a peer's benchmark script, or how to install the peer.
pub(crate) fn bench_command(package: &str) -> Fallible<Command> {
    let mut command = if PYTHON_PEERS.contains(&package) {
        let mut command = python_with(package)?;
        command.arg("benches/peers/peers.py");
        command
    } else {
        require_r(&[package, "jsonlite"])?;
        let mut command = Command::new("Rscript");
        command.arg("benches/peers/peers.R");
        command
    };
    // These override OpenBLAS's own choice of kernels, which can slow a peer.
    command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
    Ok(command)
}
