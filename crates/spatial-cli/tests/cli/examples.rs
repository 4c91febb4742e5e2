//! Every example in the help and the manual must run. They also show which flags and JSON keys there are.

use crate::{Folder, promises, recorded};

/// The commands among some text, with continued lines joined.
fn commands(text: &str) -> Vec<String> {
    let command = |line: &str| {
        let line = line.trim();
        line.strip_prefix("spatial ")
            .or(line.strip_prefix("cargo run --release -- "))
            .map(Into::into)
    };
    text.replace("\\\n", " ").lines().filter_map(command).collect()
}

#[test]
fn each_help_page_ends_with_an_example_that_runs() {
    let (folder, mut pending, mut flags) = (Folder::new(), vec![String::new()], Vec::new());
    while let Some(command) = pending.pop() {
        let help = folder.text(&format!("{command} --help"));
        let examples = commands(help.rsplit_once("Example:").unwrap().1);
        let first =
            examples.iter().position(|example| example.starts_with(command.trim())).unwrap();
        examples[..=first].iter().for_each(|example| _ = folder.text(example));
        let listed = help.split_once("Commands:\n").map_or("", |(_, rest)| rest).lines();
        let names = listed
            .take_while(|line| !line.is_empty())
            .filter_map(|line| line[2..].split(' ').next());
        pending.extend(
            names
                .filter(|name| !["", "help"].contains(name))
                .map(|name| format!("{command} {name}")),
        );
        flags.extend(promises::flags(&command, &help));
    }
    promises::assert_kept("flags.txt", flags);
}

#[test]
fn the_commands_in_the_manual_run_in_order_and_print_what_was_recorded() {
    let top = spatial_datasets::path("..");
    let pages = top.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut keys = Vec::new();
    for page in pages.filter(|page| page.is_file()).chain([top.join("README.md")]) {
        let (folder, text) = (Folder::new(), std::fs::read_to_string(&page).unwrap());
        let blocks = text.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
        let mut records = Vec::new();
        for command in blocks.flat_map(commands) {
            let record = recorded::run(&folder, &command);
            keys.extend(promises::keys(&command, &record["json"]));
            records.push(record);
        }
        recorded::assert_unchanged(&page.file_stem().unwrap().to_string_lossy(), &records);
    }
    promises::assert_kept("keys.txt", keys);
}
