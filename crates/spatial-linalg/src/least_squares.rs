//! Least squares with coefficients that may not be negative, for a few columns.

/// A column that adds less than this share of its length to the others' span is left out.
const DEPENDENT: f64 = 1e-10;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn subtract(from: &mut [f64], times: f64, column: &[f64]) {
    from.iter_mut().zip(column).for_each(|(entry, other)| *entry -= times * other);
}

/// The coefficients and the residual sum of squares, by Lawson and Hanson's active set method.
/// Of columns that fit equally well, the first is used.
pub fn non_negative_least_squares(columns: &[Vec<f64>], target: &[f64]) -> (Vec<f64>, f64) {
    let mut solution = vec![0.0; columns.len()];
    let mut residual = target.to_vec();
    let least_gain = 1e-13 * dot(target, target).sqrt();
    for _ in 0..3 * columns.len() {
        let mut free: Vec<usize> = (0..columns.len()).filter(|&k| solution[k] > 0.0).collect();
        let gain = |k: usize| dot(&columns[k], &residual) / dot(&columns[k], &columns[k]).sqrt();
        let helpful = (0..columns.len()).filter(|&k| solution[k] == 0.0 && gain(k) > least_gain);
        let Some(entering) = helpful.reduce(|best, k| if gain(k) > gain(best) { k } else { best })
        else {
            break;
        };
        free.push(entering);
        loop {
            let trial = unconstrained(columns, &free, target);
            // Move towards the trial solution until a coefficient reaches zero.
            let limits = free.iter().zip(&trial).filter(|(_, trial)| **trial < 0.0);
            let limits = limits.map(|(&k, trial)| (solution[k] / (solution[k] - trial), k));
            let blocking = limits.min_by(|a, b| a.0.total_cmp(&b.0));
            let share = blocking.map_or(1.0, |(share, _)| share);
            for (&k, trial) in free.iter().zip(trial) {
                solution[k] = (solution[k] + share * (trial - solution[k])).max(0.0);
            }
            let Some((_, leaving)) = blocking else { break };
            solution[leaving] = 0.0;
            free.retain(|&k| k != leaving);
        }
        residual.copy_from_slice(target);
        columns.iter().zip(&solution).for_each(|(column, &x)| subtract(&mut residual, x, column));
    }
    (solution, dot(&residual, &residual))
}

/// Ordinary least squares on the chosen columns, by modified Gram–Schmidt.
fn unconstrained(columns: &[Vec<f64>], chosen: &[usize], target: &[f64]) -> Vec<f64> {
    let count = chosen.len();
    let mut basis: Vec<Vec<f64>> = chosen.iter().map(|&k| columns[k].clone()).collect();
    basis.push(target.to_vec());
    let mut upper = vec![vec![0.0; count + 1]; count];
    for (step, &k) in chosen.iter().enumerate() {
        let (done, later) = basis.split_at_mut(step + 1);
        let square = dot(&done[step], &done[step]);
        if square > DEPENDENT * DEPENDENT * dot(&columns[k], &columns[k]) {
            for (column, entry) in later.iter_mut().zip(&mut upper[step][step + 1..]) {
                *entry = dot(&done[step], column) / square;
                subtract(column, *entry, &done[step]);
            }
        }
    }
    let mut solution = vec![0.0; count];
    for (step, row) in upper.iter().enumerate().rev() {
        solution[step] = row[count] - dot(&row[step + 1..count], &solution[step + 1..]);
    }
    solution
}

#[cfg(test)]
mod tests {
    use spatial_core::Seed;

    use super::*;

    #[test]
    fn solutions_meet_the_optimality_conditions() {
        for case in 0..300 {
            let mut stream = Seed::new(case).stream(0);
            let mut column = || (0..8).map(|_| stream.normal() + 1.0).collect::<Vec<_>>();
            let (mut columns, target) = (vec![column(), column(), column(), column()], column());
            columns.extend([columns[0].clone(), vec![0.0; 8]]);
            let (solution, squares) = non_negative_least_squares(&columns, &target);
            let mut residual = target.clone();
            columns.iter().zip(&solution).for_each(|(c, &x)| subtract(&mut residual, x, c));
            assert!((dot(&residual, &residual) - squares).abs() < 1e-12);
            for (column, x) in columns.iter().zip(solution) {
                let slope = dot(column, &residual);
                assert!(x >= 0.0 && slope < 1e-10 && (x * slope).abs() < 1e-10, "case {case}");
            }
        }
    }
}
