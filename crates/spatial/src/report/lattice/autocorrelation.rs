//! Moran's I, and how far it reaches.

use super::study::{MANY_AREAS, Study, on_values};
use crate::error::Error;
use crate::lattice::{Correlogram, Test};
use crate::report::section::{Section, defined};
use crate::report::wording::{LEVEL, counted, p_is, rounded, whole};

const ORDERS: usize = 6;
/// A smaller map has too few pairs several steps apart.
const LEAST_FOR_ORDERS: usize = 30;

pub(super) fn test(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let permutations = if study.areas() <= MANY_AREAS / 10 { 9999 } else { 999 };
    let step = on_values!(study, Test).permutations(permutations);
    let result = section.run(&step, study.data, &["value", "population", "permutations"])?;
    let (moran, expected) = (
        defined("statistic", result.test().statistic())?,
        defined("expected", result.test().expected())?,
    );
    let p = defined("p_value", result.test().p_value())?;
    let quantity = study.quantity();
    let verdict = match (p <= LEVEL, moran > expected) {
        (true, true) => {
            format!("Neighbours are more alike in {quantity} than chance would make them")
        }
        (true, false) => {
            format!("Neighbours differ more in {quantity} than chance would make them")
        }
        (false, _) => format!("There is no evidence of spatial autocorrelation in {quantity}"),
    };
    section.finding = format!(
        "{verdict}: Moran's I is {}, against {} expected ({}).",
        rounded(moran),
        rounded(expected),
        p_is(p)
    );
    section.note(format!(
        "The scatterplot sets each area against its neighbours' weighted values. The two-sided p-value is from {} \
         permutations. A trend across the map gives autocorrelation too.",
        whole(permutations)
    ));
    section.show_last_panel(&result)?;
    if p > LEVEL || moran < expected || !study.region.are_links_equal {
        return Ok(());
    }
    match study.areas() {
        ..LEAST_FOR_ORDERS => {}
        LEAST_FOR_ORDERS..=MANY_AREAS => reach(section, study)?,
        _ => section.note("To save time on so many areas, there is no correlogram."),
    }
    Ok(())
}

fn reach(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let step = on_values!(study, Correlogram).orders(ORDERS);
    let orders = section.run(&step, study.data, &["value", "population", "orders"])?;

    let steps = orders
        .tests()
        .iter()
        .take_while(|test| test.z_score() > 0.0 && test.p_value() <= LEVEL)
        .count();
    let extent = match steps {
        0 => "does not show the likeness, being by the normal approximation".into(),
        ORDERS => format!("finds areas still alike {ORDERS} steps apart, the most that it tries"),
        _ => format!("finds areas alike up to {} apart", counted(steps, "step")),
    };
    section.note(format!("The correlogram {extent}. Its band holds for each step on its own."));
    section.figures.extend(orders.figure()?.split());
    Ok(())
}
