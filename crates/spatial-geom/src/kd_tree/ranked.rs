//! A k-d tree of ranked sites. Each node knows the extreme among its sites' ranks, so that one tree gives the max–min
//! order, the nearest earlier sites and the neighbours at every scale, none of which a plain index can prune for.

use super::build::{LEAF_SIZE, Layout, bounding_box, build, squared_distance};

/// A k-d tree whose searches weigh each site's distance with a key, such as its rank. Sites are numbered in the tree's
/// order, which keeps near sites near in memory and ignores the order of the rows.
#[derive(Clone, Debug)]
pub struct RankedTree {
    points: Vec<[f64; 3]>,
    /// The index that each site had among the points given.
    pub sources: Vec<u32>,
    /// The bounding box of each node. Node k has children 2k and 2k + 1, which halve its sites.
    boxes: Vec<[[f64; 3]; 2]>,
}

/// A number for each site of a [`RankedTree`], and the least in each node.
#[derive(Clone, Debug)]
pub struct Keys {
    of_sites: Vec<f64>,
    of_nodes: Vec<f64>,
}

/// A node, and the run of sites under it.
#[derive(Clone, Copy)]
struct Node {
    index: usize,
    start: usize,
    end: usize,
}

impl Node {
    #[inline]
    fn children(self) -> Option<[Self; 2]> {
        let middle = self.start.midpoint(self.end);
        (self.end - self.start > LEAF_SIZE).then_some([
            Self { index: 2 * self.index, end: middle, ..self },
            Self { index: 2 * self.index + 1, start: middle, ..self },
        ])
    }
}

impl RankedTree {
    /// Indexes the points, on the current thread pool.
    pub fn new(points: impl Iterator<Item = [f64; 3]>) -> Self {
        let (entries, _) = build(points, Layout::Canonical);
        let (points, sources) = entries.into_iter().map(|entry| (entry.point, entry.index)).unzip();
        let mut tree = Self { points, sources, boxes: Vec::new() };
        let of_leaf = |leaf: Node| bounding_box(tree.points[leaf.start..leaf.end].iter().copied());
        tree.boxes = tree.gather(of_leaf, |a, b| bounding_box(a.into_iter().chain(b)));
        tree
    }

    /// The sites' coordinates, in the tree's order.
    #[inline]
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    #[inline]
    fn root(&self) -> Node {
        Node { index: 1, start: 0, end: self.points.len() }
    }

    /// Computes a summary of each node, from the leaves up.
    fn gather<T: Copy + Default>(
        &self,
        of_leaf: impl Fn(Node) -> T,
        merge: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        fn fill<T: Copy>(
            node: Node,
            all: &mut [T],
            of_leaf: &impl Fn(Node) -> T,
            merge: &impl Fn(T, T) -> T,
        ) -> T {
            all[node.index] = match node.children() {
                Some([left, right]) => {
                    merge(fill(left, all, of_leaf, merge), fill(right, all, of_leaf, merge))
                }
                None => of_leaf(node),
            };
            all[node.index]
        }
        let mut all =
            vec![T::default(); 2 * self.points.len().div_ceil(LEAF_SIZE).next_power_of_two()];
        fill(self.root(), &mut all, &of_leaf, &merge);
        all
    }

    #[inline]
    fn squared_distance_to(&self, node: Node, point: &[f64; 3]) -> f64 {
        let [low, high] = &self.boxes[node.index];
        squared_distance(point, &[0, 1, 2].map(|k| point[k].max(low[k]).min(high[k])))
    }

    /// The first `count` sites in max–min order, from the one nearest the middle. It takes O(n log n) time.
    pub fn max_min(&self, count: usize) -> Vec<u32> {
        let [low, high] = self.boxes[1];
        let middle = [0, 1, 2].map(|k| low[k].midpoint(high[k]));
        let to_middle = |site: &usize| squared_distance(&self.points[*site], &middle);
        let mut next = (0..self.points.len())
            .min_by(|a, b| to_middle(a).total_cmp(&to_middle(b)))
            .unwrap_or(0);
        let (mut gaps, mut widest) =
            (vec![f64::INFINITY; self.points.len()], vec![(f64::INFINITY, 0); self.boxes.len()]);
        let choose = |_| {
            let chosen = next;
            gaps[chosen] = -1.0;
            self.update_gaps(self.root(), chosen, &mut gaps, &mut widest);
            next = widest[1].1;
            chosen as u32
        };
        (0..count.min(self.points.len())).map(choose).collect()
    }

    /// Lowers each site's squared distance to the chosen ones, and renews each node's greatest.
    fn update_gaps(
        &self,
        node: Node,
        chosen: usize,
        gaps: &mut [f64],
        widest: &mut [(f64, usize)],
    ) {
        let point = &self.points[chosen];
        if self.squared_distance_to(node, point) >= widest[node.index].0
            && !(node.start..node.end).contains(&chosen)
        {
            return;
        }
        let wider = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 { b } else { a };
        widest[node.index] = match node.children() {
            Some([left, right]) => {
                self.update_gaps(left, chosen, gaps, widest);
                self.update_gaps(right, chosen, gaps, widest);
                wider(widest[left.index], widest[right.index])
            }
            None => (node.start..node.end).fold((-1.0, node.start), |best, site| {
                gaps[site] = gaps[site].min(squared_distance(point, &self.points[site]));
                wider(best, (gaps[site], site))
            }),
        };
    }

    /// Prepares a key for each site, in the tree's order, for [`RankedTree::best`].
    pub fn keys(&self, of_sites: Vec<f64>) -> Keys {
        let of_leaf = |leaf: Node| {
            of_sites[leaf.start..leaf.end].iter().copied().fold(f64::INFINITY, f64::min)
        };
        Keys { of_nodes: self.gather(of_leaf, f64::min), of_sites }
    }

    /// Fills `found` with the `count` least finite scores and their sites, in order. A score comes from a squared
    /// distance and a key, and must not fall as either grows.
    #[inline]
    pub fn best(
        &self,
        point: &[f64; 3],
        keys: &Keys,
        score: impl Fn(f64, f64) -> f64,
        count: usize,
        found: &mut Vec<(f64, u32)>,
    ) {
        found.clear();
        // One node waits for each level of the tree.
        let (mut waiting, mut depth, mut worst) =
            ([(0.0, self.root()); 40], usize::from(count > 0), f64::INFINITY);
        while depth > 0 {
            depth -= 1;
            let (bound, node) = waiting[depth];
            if bound >= worst {
                continue;
            }
            if let Some(children) = node.children() {
                let [a, b] = children.map(|child| {
                    (
                        score(self.squared_distance_to(child, point), keys.of_nodes[child.index]),
                        child,
                    )
                });
                (waiting[depth], waiting[depth + 1]) = if a.0 <= b.0 { (b, a) } else { (a, b) };
                depth += 2;
                continue;
            }
            for site in node.start..node.end {
                let site_score =
                    score(squared_distance(point, &self.points[site]), keys.of_sites[site]);
                if site_score < worst {
                    found.truncate(count - 1);
                    found.insert(
                        found.partition_point(|other| other.0 <= site_score),
                        (site_score, site as u32),
                    );
                    worst = found.get(count - 1).map_or(worst, |last| last.0);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sites are clustered, with ties and coincident sites.
    fn tree() -> RankedTree {
        let mut stream = spatial_core::Seed::default().stream(0);
        RankedTree::new((0..700).map(|_| {
            [(40.0 * stream.uniform().powi(3)).round(), (20.0 * stream.uniform()).round(), 0.0]
        }))
    }

    #[test]
    fn each_site_is_the_furthest_from_those_before() {
        let (tree, mut gaps) = (tree(), vec![f64::INFINITY; 700]);
        let order = tree.max_min(usize::MAX);
        assert_eq!(order.len(), 700);
        for site in order.into_iter().map(|site| site as usize) {
            assert!(gaps[site] >= 0.0 && gaps.iter().all(|&gap| gap <= gaps[site]));
            gaps.iter_mut().zip(&tree.points).for_each(|(gap, point)| {
                *gap = gap.min(squared_distance(point, &tree.points[site]))
            });
            gaps[site] = -1.0;
        }
    }

    #[test]
    fn the_best_scores_are_those_of_a_full_scan() {
        let (tree, mut found) = (tree(), Vec::new());
        let keys = tree.keys((0..700).map(|site| f64::from(site * 37 % 700)).collect());
        for limit in [0.0, 5.0, 90.0, 700.0] {
            let score = |square: f64, key: f64| {
                if key < limit { square * (1.0 + key) } else { f64::INFINITY }
            };
            tree.best(&[9.3, 4.0, 0.0], &keys, score, 20, &mut found);
            let all = (0..700).map(|site| {
                score(squared_distance(&[9.3, 4.0, 0.0], &tree.points[site]), keys.of_sites[site])
            });
            let mut all = Vec::from_iter(all.filter(|score| score.is_finite()));
            all.sort_by(f64::total_cmp);
            all.truncate(20);
            assert_eq!(Vec::from_iter(found.iter().map(|&(score, _)| score)), all);
        }
    }
}
