//! From polygons and counts to a test of clustering and a map of risk.
//!
//! Run it with `cargo run --release -p spatial-lattice --example disease_map`.

#![allow(clippy::print_stdout, reason = "this is a program")]

use spatial_lattice::geo_types::{MultiPolygon, Rect};
use spatial_lattice::*;

fn main() -> Result<(), Error> {
    // Districts of unequal populations, with a source of risk in the south-west.
    let corners = Vec::from_iter((0..144).map(|k| [k % 12, k / 12].map(f64::from)));
    let districts = Vec::from_iter(
        corners.iter().map(|&[x, y]| MultiPolygon::from(Rect::new([x, y], [x + 1.0, y + 1.0]))),
    );
    let mut stream = Seed::new(1).stream(0);
    let expected = Vec::from_iter(corners.iter().map(|_| 2.0 + 10.0 * stream.uniform()));
    let mut cases = Vec::new();
    for (&[x, y], expected) in corners.iter().zip(&expected) {
        let risk = 0.8 + 2.0 * (-(x - 2.0).hypot(y - 2.0).powi(2) / 8.0).exp();
        cases.push(stream.poisson(risk * expected)? as f64);
    }

    let weights = Weights::new(Contiguity::queen().graph(&districts)?, Style::Row);
    let rates = standardised_rates(cases.clone(), expected.clone())?;
    println!("{}", Autocorrelation::moran().permutations(999).test(rates, &weights)?);

    let model = LatentModel::new(ResponseFamily::poisson(expected), Effect::Bym2);
    let posterior = Laplace::new().fit(&model, &Observations::new(cases)?, &weights)?;
    println!("{posterior}\n\nThe districts whose risk is above 1.5 with probability 0.9:");
    let raised = posterior.exceedance(1.5)?.mapv(|probability| probability > 0.9).to_vec();
    for row in raised.chunks(12).rev() {
        println!(
            "{}",
            String::from_iter(row.iter().map(|&is_raised| if is_raised { " #" } else { " ." }))
        );
    }
    assert!(raised[2 * 12 + 2] && !raised[72..].contains(&true));
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
