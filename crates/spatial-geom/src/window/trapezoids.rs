//! A window cut into trapezoids with horizontal bases, which checks its nesting and samples it.

use crate::Error;
use crate::segment::Segment;

#[derive(Debug)]
pub(super) struct Trapezoids {
    pieces: Vec<Trapezoid>,
    cumulative_areas: Vec<f64>,
}

#[derive(Debug)]
struct Trapezoid {
    sides: [Segment; 2],
    heights: [f64; 2],
}

impl Trapezoids {
    /// Sweeps upwards. A trapezoid grows until one of its sides changes, so there are about as many
    /// as there are edges.
    pub(super) fn cut(edges: &[Segment], rounding: f64) -> Result<Self, Error> {
        let mut waiting: Vec<usize> =
            (0..edges.len()).filter(|&edge| edges[edge].from[1] != edges[edge].to[1]).collect();
        waiting.sort_by(|&a, &b| edges[b].span(1)[0].total_cmp(&edges[a].span(1)[0]));
        let mut levels: Vec<f64> = edges.iter().map(|edge| edge.from[1]).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();

        let mut pieces: Vec<Trapezoid> = Vec::new();
        let mut piece_right_of: Vec<Option<usize>> = vec![None; edges.len()];
        let mut crossed: Vec<(f64, usize)> = Vec::new();
        for &[bottom, top] in levels.array_windows() {
            crossed.retain(|&(_, edge)| edges[edge].span(1)[1] > bottom);
            while let Some(edge) = waiting.pop_if(|edge| edges[*edge].span(1)[0] <= bottom) {
                crossed.push((0.0, edge));
            }
            for (x, edge) in &mut crossed {
                *x = edges[*edge].x_at(bottom).midpoint(edges[*edge].x_at(top));
            }
            crossed.sort_by(|a, b| a.0.total_cmp(&b.0));

            let mut depth = 0;
            for &[(left_x, left), (right_x, right)] in crossed.array_windows() {
                depth += if edges[left].to[1] < edges[left].from[1] { 1 } else { -1 };
                if depth == 0 || right_x - left_x <= rounding {
                    continue;
                }
                if depth != 1 {
                    let place = [left_x.midpoint(right_x), bottom.midpoint(top)];
                    return Err(Error::RingsMisplaced { place });
                }
                let sides = [edges[left], edges[right]];
                match piece_right_of[left].map(|index| &mut pieces[index]) {
                    Some(below) if below.sides == sides && below.heights[1] == bottom => {
                        below.heights[1] = top;
                    }
                    _ => {
                        piece_right_of[left] = Some(pieces.len());
                        pieces.push(Trapezoid { sides, heights: [bottom, top] });
                    }
                }
            }
        }
        let accumulate = |total: &mut f64, piece: &Trapezoid| {
            let [lower, upper] = piece.widths();
            *total += lower.midpoint(upper) * (piece.heights[1] - piece.heights[0]);
            Some(*total)
        };
        Ok(Self { cumulative_areas: pieces.iter().scan(0.0, accumulate).collect(), pieces })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Maps the unit cube onto the window, taking uniform draws to a uniform point.
    pub(super) fn place(&self, [which, up, across]: [f64; 3]) -> [f64; 2] {
        let last = self.pieces.len() - 1;
        let target = which * self.cumulative_areas[last];
        let piece = &self.pieces[self.cumulative_areas[..last].partition_point(|&a| a <= target)];
        // The height has a density that is linear in it; this root of its quadratic is stable.
        let [lower, upper] = piece.widths();
        let draw = 1.0 - up;
        let root = (lower * lower * (1.0 - draw) + upper * upper * draw).sqrt();
        let share = (draw * (lower + upper) / (lower + root)).min(1.0);
        let [bottom, top] = piece.heights;
        let y = (bottom + share * (top - bottom)).min(top);
        let [left, right] = piece.sides.map(|side| side.x_at(y));
        [left + across * (right - left), y]
    }
}

impl Trapezoid {
    fn widths(&self) -> [f64; 2] {
        self.heights.map(|y| (self.sides[1].x_at(y) - self.sides[0].x_at(y)).max(0.0))
    }
}
