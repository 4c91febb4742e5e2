//! What the property tests of every family put their methods through.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use spatial_core::internal::parallel::with_threads;
use spatial_core::{Monitor, Seed, Warning};

/// A random shift, turn and change of scale of the plane, with a new order for the rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Similarity {
    /// The factor on lengths, from 10⁻⁴ to 10⁴.
    pub scale: f64,
    /// The clockwise turn in degrees.
    pub angle: f64,
    /// The old row that each new one was.
    pub order: Vec<usize>,
    shift: [f64; 2],
}

impl Similarity {
    /// The similarity that changes nothing.
    pub fn identity(rows: usize) -> Self {
        Self { scale: 1.0, angle: 0.0, order: Vec::from_iter(0..rows), shift: [0.0; 2] }
    }

    /// Methods that lay a grid over the data are spared the turn.
    pub fn random(seed: u64, rows: usize, turns: bool) -> Self {
        let (mut stream, mut order) = (Seed::new(seed).stream(1), Vec::from_iter(0..rows));
        stream.shuffle(&mut order);
        let scale = 10f64.powf(8.0 * stream.uniform() - 4.0);
        let shift = [(); 2].map(|()| 1e3 * scale * stream.normal());
        Self { scale, angle: f64::from(turns) * 360.0 * stream.uniform(), order, shift }
    }

    /// The image of a place.
    pub fn at(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let turned = [cos * x + sin * y, cos * y - sin * x];
        [0, 1].map(|axis| self.shift[axis] + self.scale * turned[axis])
    }

    /// Rows in the new order.
    pub fn shuffled<T: Clone>(&self, rows: &[T]) -> Vec<T> {
        self.order.iter().map(|&row| rows[row].clone()).collect()
    }

    /// Results by row, back in the old order.
    pub fn restored(&self, results: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut rows = vec![f64::NAN; self.order.len()];
        self.order.iter().zip(results).for_each(|(&row, result)| rows[row] = result);
        rows
    }
}

/// Requires each named result to be the same, relative to its greatest value, under four similarities of four data sets.
#[track_caller]
pub fn assert_invariant<E: std::fmt::Display>(
    rows: usize,
    turns: bool,
    tolerance: f64,
    results: impl Fn(u64, &Similarity) -> Result<Vec<(&'static str, Vec<f64>)>, E>,
) {
    for seed in 0..4 {
        let maps = [Similarity::identity(rows), Similarity::random(seed, rows, turns)];
        let [plain, moved] =
            maps.map(|map| results(seed, &map).unwrap_or_else(|error| panic!("{error}")));
        for ((name, plain), (_, moved)) in plain.iter().zip(&moved) {
            let size = plain.iter().fold(0.0, |size, value| value.abs().max(size));
            let agrees = plain.iter().zip(moved).all(|(a, b)| (a - b).abs() <= tolerance * size);
            assert!(
                size > 0.0 && plain.len() == moved.len() && agrees,
                "{name}, seed {seed}: {plain:?} became {moved:?}"
            );
        }
    }
}

/// Places, nearly all in the unit square, with a value each.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Awkward {
    /// The places.
    pub places: Vec<[f64; 2]>,
    /// Their values, which are whole numbers unless they are the awkward part.
    pub values: Vec<f64>,
}

/// Empty, tiny, duplicated, collinear and non-finite places, each with sound, constant, extreme and non-finite values.
fn awkward() -> Vec<(String, Awkward)> {
    let mut stream = Seed::new(5).stream(0);
    let scattered = Vec::from_iter((0..16).map(|_| [stream.uniform(), stream.uniform()]));
    let with = |place: [f64; 2]| [&scattered[..], &[place]].concat();
    let mut layouts = Vec::from_iter(
        [0, 1, 2, 3, 4, 16].map(|n| (format!("{n} places"), scattered[..n].to_vec())),
    );
    let odd = [
        ("one place", vec![[0.5; 2]; 8]),
        ("each twice", scattered[..8].repeat(2)),
        ("level", scattered.iter().map(|&[x, _]| [x, 0.5]).collect()),
        ("diagonal", scattered.iter().map(|&[x, _]| [x, x]).collect()),
        ("on the edge", scattered.iter().map(|&[x, y]| [x.round(), y]).collect()),
        (
            "a speck",
            scattered.iter().map(|place| place.map(|coordinate| 1e-200 * coordinate)).collect(),
        ),
        ("NaN place", with([f64::NAN, 0.5])),
        ("infinite place", with([0.5, f64::INFINITY])),
        ("remote place", with([1e300, -1e300])),
    ];
    layouts.extend(odd.map(|(name, places)| (name.into(), places)));
    let mut all = Vec::new();
    for (layout, places) in layouts {
        let counts = Vec::from_iter(places.iter().map(|_| stream.up_to(9) as f64));
        let starting = |first: f64| {
            Vec::from_iter(
                counts.iter().zip(0..).map(|(&count, k)| if k == 0 { first } else { count }),
            )
        };
        let kinds = [
            ("sound", counts.clone()),
            ("zero", vec![0.0; counts.len()]),
            ("constant", vec![3.0; counts.len()]),
            ("minute", counts.iter().map(|count| count * 1e-200).collect()),
            ("huge", starting(1e300)),
            ("NaN", starting(f64::NAN)),
            ("infinite", starting(f64::NEG_INFINITY)),
        ];
        all.extend(kinds.map(|(kind, values)| {
            (format!("{layout} with {kind} values"), Awkward { places: places.clone(), values })
        }));
    }
    all
}

/// A method's numbers and its number of warnings, or its refusal.
pub type Answer = Result<(Vec<f64>, usize), Box<dyn std::error::Error>>;

/// Packs an [`Answer`].
#[allow(clippy::missing_errors_doc, reason = "it cannot fail")]
pub fn answer<T: std::borrow::Borrow<f64>>(
    numbers: impl IntoIterator<Item = T>,
    warnings: &[Warning],
) -> Answer {
    Ok((numbers.into_iter().map(|number| *number.borrow()).collect(), warnings.len()))
}

/// A named method, and what it makes of some input.
pub type Method<'a, Input, Output = Answer> = (&'a str, &'a (dyn Fn(&Input) -> Output + Sync));

/// Requires each method to refuse awkward input or to answer, with a warning beside any NaN, and to answer some of it.
#[track_caller]
pub fn assert_robust(methods: &[Method<'_, Awkward>]) {
    let mut faults = Vec::new();
    for (method, run) in methods {
        let mut answered = 0;
        for (case, input) in awkward() {
            match catch_unwind(AssertUnwindSafe(|| run(&input))) {
                Err(_) => faults.push(format!("{method} panics on {case}")),
                Ok(Ok((numbers, 0))) if numbers.iter().any(|number| number.is_nan()) => {
                    faults.push(format!("{method} gives a silent NaN on {case}"));
                }
                Ok(outcome) => answered += usize::from(outcome.is_ok()),
            }
        }
        faults.extend((answered == 0).then(|| format!("{method} refuses everything")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Cancels each long job at its second report of progress, and requires it to stop within a few more.
#[track_caller]
pub fn assert_cancellable<E: std::fmt::Display>(jobs: &[Method<'_, Monitor, Result<(), E>>]) {
    let mut faults = Vec::new();
    for (name, job) in jobs {
        let (flag, reports) = (Monitor::new(), Arc::new(AtomicUsize::new(0)));
        let seen = Arc::clone(&reports);
        let monitor = flag.clone().on_progress(move |_| {
            if seen.fetch_add(1, Ordering::Relaxed) > 0 {
                flag.cancel();
            }
        });
        let outcome = with_threads(2, || job(&monitor).map_err(|error| error.to_string()));
        let reports = reports.load(Ordering::Relaxed);
        if !matches!(&outcome, Ok(Err(message)) if message == "the computation was cancelled") {
            faults.push(format!("{name} ended with {outcome:?}"));
        } else if reports > 12 {
            faults.push(format!("{name} went on for {reports} reports"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
