use std::fs;

use spatial_io::{Error, Files, NewFile, write_file};

use crate::Outcome;

#[test]
fn files_are_written_all_together_or_not_at_all() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out.csv");
    let state = || (fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count());
    write_file(&path, "old")?;
    let doomed = Files::new().with(&path, "new").with(folder.path().join("absent/out.prj"), "");
    assert!(matches!(doomed.write(), Err(Error::Write { .. })));
    assert_eq!(state(), ("old".into(), 1));

    let mut file = NewFile::create(&path)?;
    file.push("ne")?;
    assert_eq!(state(), ("old".into(), 1));
    file.push("w")?;
    file.finish().write()?;
    assert_eq!(state(), ("new".into(), 1));
    Ok(())
}
