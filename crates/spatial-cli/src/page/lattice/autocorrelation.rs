//! Moran's I, and how far it reaches.

use super::{MANY_AREAS, Study};
use crate::failure::Failure;
use crate::page::LEVEL;
use crate::page::section::Section;
use crate::page::wording::{counted, p_is, rounded, whole};

const ORDERS: usize = 6;
/// A smaller map has too few pairs several steps apart.
const LEAST_FOR_ORDERS: usize = 30;

pub(super) fn test(section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
    let permutations = if study.areas() <= MANY_AREAS / 10 { 9999 } else { 999 };
    let test = section.run(study.on_values("test").with("permutations", permutations))?;
    let (moran, expected, p) =
        (test.number("statistic")?, test.number("expected")?, test.number("p_value")?);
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
    section.figures.extend(test.last_figure());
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

fn reach(section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
    let orders = section.run(study.on_values("correlogram").with("orders", ORDERS))?;
    let tests = orders.numbers("z_score")?.into_iter().zip(orders.numbers("p_value")?);
    let steps = tests.take_while(|&(z, p)| z > 0.0 && p <= LEVEL).count();
    let extent = match steps {
        0 => "does not show the likeness, being by the normal approximation".into(),
        ORDERS => format!("finds areas still alike {ORDERS} steps apart, the most that it tries"),
        _ => format!("finds areas alike up to {} apart", counted(steps, "step")),
    };
    section.note(format!("The correlogram {extent}. Its band holds for each step on its own."));
    section.figures.extend(orders.figures);
    Ok(())
}
