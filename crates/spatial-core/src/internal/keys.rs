//! Finds a misspelt key in a stored object that may also hold keys of other kinds.

/// The number of letters to add, remove, replace or swap to turn one word into the other.
fn edit_distance(first: &[u8], second: &[u8]) -> usize {
    let mut table = vec![Vec::from_iter(0..=second.len())];
    for i in 1..=first.len() {
        let mut row = vec![i];
        for j in 1..=second.len() {
            let replaced = table[i - 1][j - 1] + usize::from(first[i - 1] != second[j - 1]);
            let is_swap = i > 1 && j > 1 && first[i - 2..i] == [second[j - 1], second[j - 2]];
            let swapped = if is_swap { table[i - 2][j - 2] + 1 } else { replaced };
            row.push(replaced.min(swapped).min(table[i - 1][j] + 1).min(row[j - 1] + 1));
        }
        table.push(row);
    }
    table[first.len()][second.len()]
}

/// Describes the first key that is nearly one of the `known` keys that the object lacks.
pub fn misspelt(keys: &[&str], known: &[&str]) -> Option<String> {
    let is_near = |key: &str, meant: &str| {
        let most = if meant.len() > 5 { 2 } else { 1 };
        key.len().abs_diff(meant.len()) <= most
            && edit_distance(key.to_lowercase().as_bytes(), meant.as_bytes()) <= most
    };
    keys.iter().filter(|key| !known.contains(key)).find_map(|key| {
        let meant = known.iter().find(|meant| !keys.contains(meant) && is_near(key, meant))?;
        Some(format!("the key `{key}` is not known, and may be meant as `{meant}`"))
    })
}
