//! Gibbs samplers against the Georgii–Nguyen–Zessin identity, exact draws and closed forms.

use spatial_pp::ndarray::Array1;
use spatial_pp::*;

use crate::{Outcome, all_pairs, assert_refused, assert_unbiased, in_unit_square, notched, stream};

type Point = ([f64; 2], usize);

fn points(pattern: &PointPattern) -> Vec<Point> {
    let kind = |index| usize::from(pattern.type_of(index) == Some("b"));
    pattern.sites().iter().enumerate().map(|(index, [x, y, _])| ([x, y], kind(index))).collect()
}

fn apart(a: &Point, b: &Point) -> f64 {
    (a.0[0] - b.0[0]).hypot(a.0[1] - b.0[1])
}

fn within(point: &Point, others: &[Point], r: f64) -> f64 {
    others.iter().filter(|other| apart(point, other) <= r).count() as f64
}

/// The sum of a test function over the points, less its integral against a conditional intensity written out here.
#[track_caller]
fn assert_balanced(
    process: GibbsProcess,
    kinds: usize,
    intensity: impl Fn(&Point, &[Point]) -> f64,
) -> Outcome {
    let (window, process) = (notched()?, process.edges(Edges::Closed).steps(6000));
    let tests = |point: &Point, others: &[Point]| {
        Array1::from_iter([1.0 + point.0[0] + point.1 as f64, within(point, others, 0.1)])
    };
    let residuals = |run: u64| {
        let (mut stream, mut sums) = (stream(run), Array1::zeros(2));
        let all = points(&process.simulate(&window, &mut stream)?);
        (0..all.len()).for_each(|k| sums += &tests(&all[k], &[&all[..k], &all[k + 1..]].concat()));
        for ([x, y, _], kind) in (0..100).map(|k| (window.sample(&mut stream), k % kinds)) {
            let dummy = ([x, y], kind);
            sums.scaled_add(
                -intensity(&dummy, &all) * window.area() * kinds as f64 / 100.0,
                &tests(&dummy, &all),
            );
        }
        Ok(sums)
    };
    let all: Vec<_> = (0..200).map(residuals).collect::<Result<_, Error>>()?;
    (0..2).try_for_each(|k| assert_unbiased(200, 0.0, |run| Ok(all[run as usize][k])))
}

#[test]
fn pairwise_samplers_satisfy_the_gnz_identity() -> Outcome {
    let sloping = Trend::function(|[x, _]| 40.0 + 120.0 * x, 160.0);
    assert_balanced(GibbsProcess::strauss(sloping, 0.3, 0.1), 1, |u, x| {
        (40.0 + 120.0 * u.0[0]) * 0.3f64.powf(within(u, x, 0.1))
    })?;
    assert_balanced(GibbsProcess::hard_core(150.0, 0.08), 1, |u, x| {
        150.0 * f64::from(within(u, x, 0.08) == 0.0)
    })?;
    assert_balanced(
        GibbsProcess::new(50.0, Interaction::strauss_hard_core(0.1, 0.05), [1.3]),
        1,
        |u, x| 50.0 * f64::from(within(u, x, 0.05) == 0.0) * 1.3f64.powf(within(u, x, 0.1)),
    )?;
    assert_balanced(
        GibbsProcess::new(100.0, Interaction::piecewise([0.05, 0.12]), [0.1, 0.7]),
        1,
        |u, x| 100.0 * (0.1f64 / 0.7).powf(within(u, x, 0.05)) * 0.7f64.powf(within(u, x, 0.12)),
    )?;
    let interaction = Interaction::multitype_strauss([(["a", "a"], 0.12), (["b", "a"], 0.07)]);
    assert_balanced(
        GibbsProcess::new(Trend::by_type([("b", 30.0), ("a", 70.0)]), interaction, [0.4, 0.1]),
        2,
        |u, x| {
            let factor = |v: &Point| match (u.1 + v.1, apart(u, v)) {
                (0, ..=0.12) => 0.4,
                (1, ..=0.07) => 0.1,
                _ => 1.0,
            };
            [70.0, 30.0][u.1] * x.iter().map(factor).product::<f64>()
        },
    )
}

#[test]
fn higher_order_samplers_satisfy_the_gnz_identity() -> Outcome {
    let saturated = |all: &[Point]| {
        all.iter().map(|point| (within(point, all, 0.07) - 1.0).min(1.5)).sum::<f64>()
    };
    assert_balanced(GibbsProcess::new(20.0, Interaction::geyer(0.07, 1.5), [1.5]), 1, |u, x| {
        let near = Vec::from_iter(x.iter().copied().filter(|v| apart(u, v) < 0.15));
        20.0 * 1.5f64.powf(saturated(&[&near[..], &[*u]].concat()) - saturated(&near))
    })?;
    assert_balanced(GibbsProcess::new(25.0, Interaction::area(0.06), [4.0]), 1, |u, x| {
        let near = Vec::from_iter(x.iter().copied().filter(|v| apart(u, v) < 0.12));
        let probe = |k: u32| {
            let (r, angle) =
                (0.06 * ((f64::from(k) + 0.5) / 100.0).sqrt(), 2.399_963 * f64::from(k));
            within(&([u.0[0] + r * angle.cos(), u.0[1] + r * angle.sin()], 0), &near, 0.06).min(1.0)
        };
        25.0 * 4f64.powf((0..100).map(probe).sum::<f64>() / 100.0)
    })
}

#[test]
fn metropolis_hastings_agrees_with_exact_draws() -> Outcome {
    let square = Window::unit_square();
    for (process, window) in [
        (GibbsProcess::strauss(100.0, 0.3, 0.07).edges(Edges::Periodic), &square),
        (GibbsProcess::hard_core(Trend::function(|[x, _]| 150.0 * x, 150.0), 0.06), &notched()?),
    ] {
        let summary = |is_exact: bool, run: u64| {
            let pattern = process
                .clone()
                .exact(is_exact)
                .simulate(window, &mut stream(2 * run + u64::from(is_exact)))?;
            Ok::<_, Error>([
                pattern.len() as f64,
                all_pairs(&pattern).iter().filter(|pair| pair.2 < 0.09).count() as f64,
            ])
        };
        let gaps: Vec<_> = (0..200)
            .map(|run| {
                Ok(Array1::from_iter(summary(true, run)?) - Array1::from_iter(summary(false, run)?))
            })
            .collect::<Result<_, Error>>()?;
        (0..2).try_for_each(|k| assert_unbiased(200, 0.0, |run| Ok(gaps[run as usize][k])))?;
    }
    Ok(())
}

#[test]
fn where_every_pair_interacts_the_count_has_its_closed_form() -> Outcome {
    // P(n) is in proportion to βⁿ γ^(n (n - 1) / 2) / n!. Twenty or so points also overflow a cell's first bucket.
    let weights = Vec::from_iter((0..60).scan(1.0, |weight, n| {
        Some(std::mem::replace(weight, *weight * 30.0 * 0.98f64.powi(n) / f64::from(n + 1)))
    }));
    let mean = weights.iter().zip(0..).map(|(weight, n)| weight * f64::from(n)).sum::<f64>()
        / weights.iter().sum::<f64>();
    let process = GibbsProcess::strauss(30.0, 0.98, 1.5).edges(Edges::Closed).steps(1000);
    for process in [process.clone(), process.exact(true)] {
        assert_unbiased(1000, mean, |run| {
            Ok(process.simulate(&Window::unit_square(), &mut stream(run))?.len() as f64)
        })?;
    }
    Ok(())
}

#[test]
fn open_edges_are_no_denser_than_the_middle_but_closed_ones_are() -> Outcome {
    let excess = |edges: Edges, run: u64| {
        let pattern = GibbsProcess::hard_core(300.0, 0.1)
            .edges(edges)
            .simulate(&Window::unit_square(), &mut stream(run))?;
        let on_rim = pattern
            .sites()
            .iter()
            .filter(|&point| pattern.window().boundary_distance(point) < 0.025)
            .count();
        Ok(on_rim as f64 - pattern.len() as f64 * (1.0 - 0.95 * 0.95))
    };
    assert_unbiased(60, 0.0, |run| excess(Edges::Open, run))?;
    assert!((0..10).map(|run| excess(Edges::Closed, run)).sum::<Result<f64, Error>>()? > 20.0);
    Ok(())
}

#[test]
fn the_default_run_fills_a_large_window_and_a_short_one_is_noticed() -> Outcome {
    let process = GibbsProcess::strauss(200.0, 0.5, 0.04);
    let small = (0..60).map(|run| {
        Ok(process.clone().exact(true).simulate(&Window::unit_square(), &mut stream(run))?.len()
            as f64)
    });
    let large = process.simulate(&Window::rectangle([0.0, 8.0], [0.0, 8.0])?, &mut stream(0))?;
    // Each has a standard error of about 1.3.
    assert!((large.intensity() - small.sum::<Result<f64, Error>>()? / 60.0).abs() < 6.0);
    assert_eq!(process.trace(&Window::unit_square(), 1)?.warnings(), []);
    assert_eq!(
        process.steps(200).trace(&Window::unit_square(), 1)?.warnings()[0].kind(),
        WarningKind::PoorMixing
    );
    Ok(())
}

#[test]
fn impossible_gibbs_processes_are_refused() -> Outcome {
    let draw = |process: GibbsProcess| process.simulate(&Window::unit_square(), &mut stream(0));
    assert_refused(draw(GibbsProcess::strauss(100.0, 1.01, 0.05)), "Geyer's or area interaction");
    assert_refused(
        draw(GibbsProcess::new(100.0, Interaction::piecewise([0.02, 0.05]), [0.5, 1.5])),
        "at most 1",
    );
    assert!(
        draw(GibbsProcess::new(50.0, Interaction::piecewise([0.04, 0.05]), [0.0, 1.5]))?
            .closest_distance()
            > 0.04
    );
    assert_refused(draw(GibbsProcess::strauss(100.0, 0.5, -1.0)), "`radius`");
    assert_refused(
        draw(GibbsProcess::strauss(100.0, 0.5, 0.6).edges(Edges::Periodic)),
        "half of each side",
    );
    assert_refused(
        draw(GibbsProcess::new(100.0, Interaction::geyer(0.05, 1.0), [0.5]).exact(true)),
        "pairwise",
    );
    assert_refused(
        draw(GibbsProcess::hard_core(400.0, 0.15).exact(true)),
        "use Metropolis–Hastings",
    );
    assert_refused(
        draw(GibbsProcess::hard_core(100.0, 0.1).start(in_unit_square([[0.5, 0.5], [0.5, 0.55]])?)),
        "row 2",
    );
    assert_refused(
        GibbsProcess::hard_core(9.0, 0.1)
            .edges(Edges::Periodic)
            .simulate(&notched()?, &mut stream(0)),
        "a rectangle",
    );
    Ok(())
}

#[test]
fn moves_alone_keep_the_count_and_give_the_law_of_two_points() -> Outcome {
    let (gamma, radius) = (0.3, 0.4);
    let process = GibbsProcess::strauss(50.0, gamma, radius).edges(Edges::Periodic);
    let process = process.moves(1.0).steps(400).start(in_unit_square([[0.1, 0.1], [0.2, 0.1]])?);
    let disc = std::f64::consts::PI * radius * radius;
    assert_unbiased(1500, gamma * disc / (gamma * disc + 1.0 - disc), |run| {
        let all = points(&process.simulate(&Window::unit_square(), &mut stream(run))?);
        assert_eq!(all.len(), 2);
        let [dx, dy] = [0, 1].map(|axis| (all[0].0[axis] - all[1].0[axis]).abs());
        Ok(f64::from(dx.min(1.0 - dx).hypot(dy.min(1.0 - dy)) <= radius))
    })
}
