//! The names that one source file defines, imports and uses.

use super::tokens::{is_word, tokens};

const DEFINING: [&str; 7] = ["struct", "enum", "trait", "type", "fn", "const", "static"];

pub(super) type Segments<'a> = Vec<&'a str>;

#[derive(Default)]
pub(super) struct Names<'a> {
    pub(super) defined: Vec<&'a str>,
    /// Each name that a `use` brings in, or `*`, with its path.
    pub(super) imported: Vec<(&'a str, Segments<'a>)>,
    /// Every path in the code and its private imports. Merely handing a name on with `pub use` is no use of it.
    pub(super) used: Vec<Segments<'a>>,
}

/// Reads the tree of a `use` from the start of `rest`, and leaves what follows it.
fn use_tree<'a>(rest: &mut &[&'a str], mut path: Segments<'a>) -> Vec<(&'a str, Segments<'a>)> {
    let (mut leaves, mut name) = (Vec::new(), None);
    while let [token, after @ ..] = *rest
        && ![",", "}", ";"].contains(token)
    {
        *rest = after;
        match *token {
            "{" => loop {
                leaves.extend(use_tree(rest, path.clone()));
                if rest.split_off_first() != Some(&",") {
                    return leaves;
                }
            },
            "::" => {}
            "*" => name = Some("*"),
            "as" => name = rest.split_off_first().copied(),
            "self" if !path.is_empty() => name = path.last().copied(),
            segment => {
                path.push(segment);
                name = Some(segment);
            }
        }
    }
    Vec::from_iter(name.map(|name| (name, path)))
}

/// The number of tokens up to the brace that closes the block which they start in.
fn block_length(inside: &[&str]) -> usize {
    let mut depth = 1;
    let closes = |token: &&str| {
        depth += i32::from(*token == "{") - i32::from(*token == "}");
        depth == 0
    };
    inside.iter().position(closes).unwrap_or(inside.len())
}

impl<'a> Names<'a> {
    /// Reads a file, leaving out its modules of tests.
    pub(super) fn of(source: &'a str) -> Self {
        let mut names = Self::default();
        names.read(&tokens(source), 0);
        names
    }

    /// Reads tokens that lie within `depth` inline modules.
    fn read(&mut self, mut rest: &[&'a str], depth: usize) {
        // From an inline module, the first steps outwards stay within the file.
        let from_file = |path: Segments<'a>| {
            let steps = path.iter().take(depth).take_while(|&&segment| segment == "super").count();
            if steps == 0 { path } else { [&["self"], &path[steps..]].concat() }
        };
        loop {
            rest = match rest {
                [] => return,
                ["#", "[", "cfg", "(", "test", ")", "]", "mod", _, "{", inside @ ..] => {
                    &inside[block_length(inside)..]
                }
                ["mod", _, "{", inside @ ..] => {
                    let (module, after) = inside.split_at(block_length(inside));
                    self.read(module, depth + 1);
                    after
                }
                ["pub", "use", tree @ ..] | ["pub", "(", _, ")", "use", tree @ ..] => {
                    let mut tree = tree;
                    let leaves = use_tree(&mut tree, Vec::new()).into_iter();
                    self.imported.extend(leaves.map(|(name, path)| (name, from_file(path))));
                    tree
                }
                ["use", tree @ ..] => {
                    let mut tree = tree;
                    for (name, path) in use_tree(&mut tree, Vec::new()) {
                        self.used.push(from_file(path.clone()));
                        self.imported.push((name, from_file(path)));
                    }
                    tree
                }
                ["pub", "(", scope @ ..] => {
                    &scope[scope.iter().position(|&token| token == ")").unwrap_or(0)..]
                }
                ["mod", _, after @ ..] => after,
                [keyword, name, after @ ..] if DEFINING.contains(keyword) && is_word(name) => {
                    self.defined.push(name);
                    after
                }
                [first, after @ ..] if is_word(first) => {
                    let (mut path, mut after) = (vec![*first], after);
                    while let ["::", segment, further @ ..] = after {
                        path.push(segment);
                        after = further;
                    }
                    // A lone word in lower case may be a variable that shares a module's name.
                    if path.len() > 1 || first.starts_with(char::is_uppercase) {
                        self.used.push(from_file(path));
                    }
                    after
                }
                [_, after @ ..] => after,
            };
        }
    }
}
