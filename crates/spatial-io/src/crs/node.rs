//! The syntax of well-known text, in all its dialects.

/// Real definitions nest under ten deep.
const MOST_NESTING: usize = 32;

/// A keyword, and what its brackets hold.
#[derive(Debug, Default)]
pub(super) struct Node {
    /// The keyword is in upper case.
    pub(super) keyword: String,
    /// The texts, numbers and bare words, in order.
    pub(super) values: Vec<String>,
    pub(super) children: Vec<Node>,
}

impl Node {
    /// Reads the first node of the text. Esri lets a vertical system follow it.
    pub(super) fn parse(text: &str) -> Result<Self, &'static str> {
        let mut open = vec![Self::default()];
        let (mut word, mut rest) = (String::new(), text.chars().peekable());
        while let Some(letter) = rest.next() {
            match letter {
                '"' => {
                    let mut quoted = String::new();
                    loop {
                        quoted.extend(rest.by_ref().take_while(|&letter| letter != '"'));
                        let Some(doubled) = rest.next_if_eq(&'"') else { break };
                        quoted.push(doubled);
                    }
                    open.last_mut().into_iter().for_each(|node| node.values.push(quoted.clone()));
                }
                '[' | '(' if open.len() > MOST_NESTING => {
                    return Err("its brackets nest too deeply; export it again");
                }
                '[' | '(' => {
                    let keyword = std::mem::take(&mut word).to_uppercase();
                    open.push(Self { keyword, ..Self::default() });
                }
                ',' | ']' | ')' => {
                    let Some(mut node) = open.pop() else { break };
                    node.values.extend(Some(std::mem::take(&mut word)).filter(|w| !w.is_empty()));
                    match &mut open[..] {
                        _ if letter == ',' => open.push(node),
                        [] => break,
                        [_] => return Ok(node),
                        [.., parent] => parent.children.push(node),
                    }
                }
                _ if letter.is_whitespace() => {}
                _ => word.push(letter),
            }
        }
        Err("its brackets do not match; export it again")
    }

    pub(super) fn is(&self, keywords: &[&str]) -> bool {
        keywords.contains(&self.keyword.as_str())
    }

    pub(super) fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    pub(super) fn all<'a>(&'a self, keyword: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.keyword == keyword)
    }

    pub(super) fn text(&self, index: usize) -> &str {
        self.values.get(index).map_or("", String::as_str)
    }

    pub(super) fn number(&self, index: usize) -> Option<f64> {
        self.text(index).parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// The node's own EPSG code.
    pub(super) fn epsg(&self) -> Option<u32> {
        let mut ids = self.children.iter().filter(|child| child.is(&["AUTHORITY", "ID"]));
        ids.find(|id| id.text(0).eq_ignore_ascii_case("EPSG"))?.text(1).parse().ok()
    }

    /// The size of the node's own unit, in metres or radians.
    pub(super) fn unit(&self) -> Option<f64> {
        let unit = self.child(&["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"])?;
        unit.number(1).filter(|&size| size > 0.0)
    }
}
