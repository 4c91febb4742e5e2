//! Nested dissection: a small set of rows that cuts the graph in two goes last, and each half is cut in turn.
//!
//! The cuts are levels of a breadth-first search from a remote row, as in George and Liu (1978), An automatic nested
//! dissection algorithm for irregular finite element problems, *SIAM Journal on Numerical Analysis* 15, 1053–1069.

/// The stamp of a row that has its place, and so has left the graph.
const PLACED: u64 = u64::MAX;

struct Search<'a> {
    starts: &'a [usize],
    links: &'a [u32],
    /// For each row, the `clock` at the level where it was last reached.
    stamps: Vec<u64>,
    clock: u64,
    reached: Vec<u32>,
    /// Where each level starts in `reached`, and where the last ends.
    levels: Vec<usize>,
}

impl<'a> Search<'a> {
    fn neighbours(&self, row: u32) -> &'a [u32] {
        &self.links[self.starts[row as usize]..self.starts[row as usize + 1]]
    }

    /// Searches breadth first from `root`, and returns the first level's stamp.
    fn breadth_first(&mut self, root: u32) -> u64 {
        let first = self.clock + 1;
        (self.clock, self.stamps[root as usize]) = (first, first);
        self.reached.splice(.., [root]);
        self.levels.splice(.., [0]);
        let mut start = 0;
        while start < self.reached.len() {
            let end = self.reached.len();
            self.levels.push(end);
            self.clock += 1;
            for place in start..end {
                for &next in self.neighbours(self.reached[place]) {
                    if self.stamps[next as usize] < first {
                        self.stamps[next as usize] = self.clock;
                        self.reached.push(next);
                    }
                }
            }
            start = end;
        }
        first
    }

    /// Adds to `order` the rows that cut the part round `root`, or all of it if nothing does.
    fn cut(&mut self, root: u32, order: &mut Vec<u32>) {
        self.breadth_first(root);
        let outermost = &self.reached[self.levels[self.levels.len() - 2]..];
        let remote = outermost.iter().min_by_key(|&&row| self.neighbours(row).len());
        let first = self.breadth_first(remote.copied().unwrap_or(root));
        let cost = |level: &usize| {
            let (start, end) = (self.levels[*level], self.levels[level + 1]);
            (end - start) as f64 / (start as f64 * (self.reached.len() - end) as f64)
        };
        let known = order.len();
        match (1..self.levels.len() - 2).min_by(|a, b| cost(a).total_cmp(&cost(b))) {
            None => order.extend(&self.reached),
            Some(level) => {
                let is_beyond = |&row: &u32| self.stamps[row as usize] == first + level as u64 + 1;
                let rows = &self.reached[self.levels[level]..self.levels[level + 1]];
                order
                    .extend(rows.iter().filter(|&&row| self.neighbours(row).iter().any(is_beyond)));
            }
        }
        order[known..].iter().for_each(|&row| self.stamps[row as usize] = PLACED);
    }
}

/// The rows in the order of their elimination. Each link must be listed from both its ends.
pub(super) fn nested_dissection(starts: &[usize], links: &[u32]) -> Vec<u32> {
    let rows = starts.len() - 1;
    let (stamps, mut order) = (vec![0; rows], Vec::with_capacity(rows));
    let mut search =
        Search { starts, links, stamps, clock: 0, reached: Vec::new(), levels: Vec::new() };
    for root in 0..rows {
        while search.stamps[root] != PLACED {
            search.cut(root as u32, &mut order);
        }
    }
    order.reverse();
    order
}
