//! What a Gibbs model takes to lie beyond the window.

use spatial_pp::Edges;

use crate::error::Error;
use crate::settings::check;

/// Reads the settings `periodic` and `closed`, and names the one to blame where edges do not apply.
pub(super) fn chosen_edges(
    periodic: bool,
    closed: bool,
) -> Result<(&'static str, Option<Edges>), Error> {
    check::excludes(("closed", closed), &[("periodic", periodic)])?;
    Ok(if closed {
        ("closed", Some(Edges::Closed))
    } else {
        ("periodic", periodic.then_some(Edges::Periodic))
    })
}
