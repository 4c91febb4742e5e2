//! Adds an interaction and a summary statistic to the toolkit, then simulates, fits and tests with them.
//!
//! Run it with `cargo run --release -p spatial-pp --example own_interaction`.

#![allow(clippy::print_stdout, reason = "this is a program")]

use spatial_pp::*;

/// Trees compete by the share of their crowns that overlap.
struct Crowns {
    diameter: f64,
}

impl Potential for Crowns {
    fn range(&self) -> f64 {
        self.diameter
    }

    fn names(&self) -> Vec<String> {
        vec!["gamma".into()]
    }

    fn greatest(&self, _statistic: usize) -> f64 {
        1.0
    }

    fn change(&self, _kind: usize, neighbours: &[Neighbour], change: &mut [f64]) -> bool {
        let overlap = |t: f64| (t.acos() - t * (1.0 - t * t).sqrt()) / std::f64::consts::FRAC_PI_2;
        change[0] = neighbours
            .iter()
            .map(|other| overlap((other.distance() / self.diameter).min(1.0)))
            .sum();
        true
    }
}

/// The share of the trees that have at least two others within r.
struct Crowded;

impl Summary for Crowded {
    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        _: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        let (index, mut found) = (NeighbourIndex::new(pattern.sites()), Vec::new());
        let second = |tree: [f64; 3]| {
            // The nearest of the three is the tree itself.
            index.nearest(&tree, 3, &mut found);
            found.get(2).map_or(f64::INFINITY, |other| other.distance())
        };
        let distances = Vec::from_iter(pattern.sites().iter().map(second));
        let share =
            |&r: &f64| distances.iter().filter(|&&d| d <= r).count() as f64 / pattern.len() as f64;
        SummaryFunction::new("crowded", radii.to_vec(), radii.iter().map(share))
    }
}

fn main() -> Result<(), Error> {
    let (plot, crowns) = (
        Window::rectangle([0.0, 100.0], [0.0, 100.0])?,
        Interaction::custom(Crowns { diameter: 6.0 }),
    );
    let forest = GibbsProcess::new(0.08, crowns.clone(), [0.02])
        .simulate(&plot, &mut Seed::new(1).stream(0))?;

    let fit = GibbsFitter::new(crowns).fit(&forest)?;
    println!("{fit}");

    let test = EnvelopeTest::new(99);
    let [random, fitted] =
        [test.run(&forest, &Crowded, &Csr::new())?, test.run(&forest, &Crowded, fit.model())?];
    println!("{}\n{}", random.verdict(), fitted.verdict());
    assert!(
        random.p_value().is_some_and(|p| p <= 0.05) && fitted.p_value().is_some_and(|p| p > 0.05)
    );
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
