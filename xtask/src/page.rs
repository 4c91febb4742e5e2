//! The part of a page of the manual that a task rewrites.

use crate::Fallible;

/// A page, cut at the comments that name a task.
pub(crate) struct Section {
    path: &'static str,
    before: String,
    pub(crate) old: String,
    after: String,
}

impl Section {
    pub(crate) fn read(path: &'static str, task: &str) -> Fallible<Self> {
        let (start, end) = (
            format!("<!-- cargo xtask {task}: start -->\n"),
            format!("<!-- cargo xtask {task}: end -->"),
        );
        let page = std::fs::read_to_string(path)?;
        let lost = || format!("{path} has lost the comments that mark its table; restore them");
        let (before, rest) = page.split_once(&start).ok_or_else(lost)?;
        let (old, after) = rest.split_once(&end).ok_or_else(lost)?;
        Ok(Self { path, before: before.to_owned() + &start, old: old.into(), after: end + after })
    }

    pub(crate) fn replace(&self, text: &str) -> Fallible {
        Ok(std::fs::write(self.path, format!("{}{text}{}", self.before, self.after))?)
    }
}
