//! The ends of a sparse matrix's spectrum.

use ndarray::Array1;
use spatial_core::Seed;

use super::SparseMatrix;

const MOST_STEPS: usize = 512;

fn multiply(matrix: &SparseMatrix, x: &Array1<f64>, product: &mut Array1<f64>) {
    matrix.multiply(
        x.as_slice().unwrap_or_default(),
        1,
        product.as_slice_mut().unwrap_or_default(),
    );
}

/// The least and greatest eigenvalues of a symmetric matrix, by Lanczos's method. Both err inwards: by rounding
/// for hundreds of rows, and by about 10⁻⁵ where a huge grid crowds its eigenvalues.
pub fn extreme_eigenvalues(matrix: &SparseMatrix) -> [f64; 2] {
    let mut stream = Seed::default().stream(0);
    let mut current = Array1::from_shape_simple_fn(matrix.order(), || stream.normal());
    current /= current.dot(&current).sqrt();
    let (mut previous, mut next) = (Array1::zeros(current.len()), Array1::zeros(current.len()));
    let (mut steps, mut subdiagonal, mut ends) = (Vec::new(), 0.0, [0.0; 2]);
    loop {
        multiply(matrix, &current, &mut next);
        next.scaled_add(-subdiagonal, &previous);
        let diagonal = next.dot(&current);
        next.scaled_add(-diagonal, &current);
        steps.push([diagonal, subdiagonal]);
        let length = next.dot(&next).sqrt();
        let has_broken_down = length <= 1e-12 * (diagonal.abs() + subdiagonal) || length.is_nan();
        if has_broken_down || steps.len() % 32 == 0 {
            let old = std::mem::replace(&mut ends, tridiagonal_ends(&steps));
            let change = (ends[0] - old[0]).abs() + (ends[1] - old[1]).abs();
            if has_broken_down || change <= 1e-11 * (ends[1] - ends[0]) || steps.len() >= MOST_STEPS
            {
                return ends;
            }
        }
        subdiagonal = length;
        next /= length;
        (previous, current, next) = (current, next, previous);
    }
}

/// Finds the extreme eigenvalues of a tridiagonal matrix by bisection on Sturm's count. Each row holds its diagonal
/// entry and the subdiagonal one.
fn tridiagonal_ends(rows: &[[f64; 2]]) -> [f64; 2] {
    let reach = 3.0 * rows.as_flattened().iter().fold(0.0, |most, entry| entry.abs().max(most));
    let count_below = |level: f64| {
        let mut pivot = 1.0;
        let is_negative = |[diagonal, subdiagonal]: &&[f64; 2]| {
            pivot = diagonal - level - subdiagonal * (subdiagonal / pivot);
            pivot < 0.0
        };
        rows.iter().filter(is_negative).count()
    };
    [1, rows.len()].map(|rank| {
        let halve = |[low, high]: [f64; 2], _| match low.midpoint(high) {
            middle if count_below(middle) >= rank => [low, middle],
            middle => [middle, high],
        };
        (0..60).fold([-reach, reach], halve)[0]
    })
}

/// An upper bound on the spectral radius of a matrix without negative entries, which power iteration brings down
/// to the radius itself (Collatz and Wielandt).
pub fn spectral_radius(matrix: &SparseMatrix) -> f64 {
    let (mut x, mut product) = (Array1::ones(matrix.order()), Array1::zeros(matrix.order()));
    let (mut bound, mut earlier) = (f64::INFINITY, f64::INFINITY);
    for step in 0..MOST_STEPS {
        multiply(matrix, &x, &mut product);
        bound = bound.min(product.iter().zip(&x).fold(0.0, |most, (y, x)| (y / x).max(most)));
        if bound == 0.0
            || step % 64 == 0 && bound >= (1.0 - 1e-12) * std::mem::replace(&mut earlier, bound)
        {
            break;
        }
        // Keeping half of `x` damps the cycles of a periodic graph.
        x.zip_mut_with(&product, |x, y| *x = x.midpoint(y / bound));
    }
    bound
}
