//! Adds a covariance family to the toolkit, then simulates, fits, validates and kriges with it.
//!
//! Run it with `cargo run --release -p spatial-geostat --example own_covariance`.

#![allow(clippy::print_stdout, reason = "this is a program")]

use spatial_geostat::*;

/// The cubic model, which is smooth at the origin and vanishes at its range.
struct Cubic;

impl Correlation for Cubic {
    fn name(&self) -> &str {
        "cubic"
    }

    fn at(&self, t: f64) -> f64 {
        (1.0 - t).max(0.0).powi(4) * (1.0 + 4.0 * t + 3.0 * t * t + 0.75 * t.powi(3))
    }
}

fn main() -> Result<(), Error> {
    let (cubic, mut stream) = (Family::custom(Cubic), Seed::new(1).stream(0));
    let wells = Sites::from_points((0..300).map(|_| [(); 2].map(|()| 1000.0 * stream.uniform())))?;
    let truth = Model::new([Component::nugget(0.2), Component::new(cubic.clone(), 4.0, 300.0)])?;
    let depths = Simulation::new(truth).mean(20.0).unconditional(&wells)?.into_values();
    let data = Observations::new(wells, depths)?;

    let template = Template::new([Family::Nugget, cubic].map(Term::new));
    let fit = Likelihood::new(template).restricted(true).fit(&data)?;
    println!("{fit}");

    let kriging = Kriging::new(fit.model().clone());
    let validation = CrossValidation::new().run(&kriging, &data)?;
    println!("{validation}");
    assert!((0.9..0.99).contains(&validation.coverage(0.95)?));

    let grid = Grid::new(Bounds::new([0.0, 1000.0], [0.0, 1000.0])?, 50, 50)?;
    let deep = kriging.fit(&data)?.predict(grid)?.exceedance(22.0);
    println!(
        "About {:.0} of the 100 hectares are deeper than 22 m.",
        100.0 * deep.sum() / deep.len() as f64
    );
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
