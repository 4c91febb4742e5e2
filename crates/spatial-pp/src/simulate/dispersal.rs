use std::f64::consts::{PI, TAU};
use std::fmt;
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Serialize};
use spatial_core::{Seed, Stream};

/// The pairs of offspring behind a simulated curve, and the knots that it is drawn through.
const PAIRS: usize = 400_000;
const KNOTS: usize = 48;

type Draw = dyn Fn(&mut Stream) -> [f64; 2] + Send + Sync;

/// How offspring scatter round their parent, at a scale of 1.
///
/// Second-order summaries need the distribution of the distance between two siblings. Where that has no formula, it
/// is simulated once from a fixed seed, to about 0.001.
///
/// ```
/// use spatial_pp::{ClusterSize, Dispersal, NeymanScott, PointProcess};
///
/// let normal = Dispersal::custom(|stream| [stream.normal(), stream.normal()]);
/// let simulated = NeymanScott::new(10.0, normal, 0.05, ClusterSize::poisson(4.0)).k_function(0.1);
/// let exact = NeymanScott::thomas(10.0, 0.05, 4.0).k_function(0.1);
/// assert!(simulated.zip(exact).is_some_and(|(simulated, exact)| (simulated / exact - 1.0).abs() < 0.005));
/// ```
#[derive(Clone, Debug)]
pub struct Dispersal(pub(crate) Shape);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Shape {
    Gaussian,
    Disc,
    Cauchy,
    Exponential,
    #[serde(skip)]
    Custom(Custom),
}

#[derive(Clone)]
pub(crate) struct Custom(Arc<Draw>, Arc<Siblings>);

impl fmt::Debug for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Custom")
    }
}

static EXPONENTIAL: LazyLock<Siblings> =
    LazyLock::new(|| Siblings::simulate(&|stream| Dispersal::exponential().draw(stream)));

impl Dispersal {
    /// Thomas's: the scale is the standard deviation of each coordinate.
    pub fn gaussian() -> Self {
        Self(Shape::Gaussian)
    }

    /// Matérn's: uniform in a disc whose radius is the scale.
    pub fn disc() -> Self {
        Self(Shape::Disc)
    }

    /// A density in proportion to `(1 + (d / scale)²)^(-3/2)`, whose tail is very heavy.
    #[doc(alias = "rCauchy")]
    pub fn cauchy() -> Self {
        Self(Shape::Cauchy)
    }

    /// A density in proportion to `exp(-d / scale)`. Its curves are simulated.
    pub fn exponential() -> Self {
        Self(Shape::Exponential)
    }

    /// Your own offset from the parent. Its curves are simulated, and averaged over directions.
    pub fn custom(draw: impl Fn(&mut Stream) -> [f64; 2] + Send + Sync + 'static) -> Self {
        let siblings = Arc::new(Siblings::simulate(&draw));
        Self(Shape::Custom(Custom(Arc::new(draw), siblings)))
    }

    pub(crate) fn draw(&self, stream: &mut Stream) -> [f64; 2] {
        let distance = match &self.0 {
            Shape::Gaussian => return [stream.normal(), stream.normal()],
            Shape::Custom(custom) => return custom.0(stream),
            Shape::Disc => stream.uniform().sqrt(),
            Shape::Cauchy => ((1.0 - stream.uniform()).powi(-2) - 1.0).sqrt(),
            Shape::Exponential => stream.exponential() + stream.exponential(),
        };
        let (sine, cosine) = (TAU * stream.uniform()).sin_cos();
        [distance * cosine, distance * sine]
    }

    /// The chance that two siblings are within a distance, and the density of their offset there.
    pub(crate) fn siblings(&self, distance: f64) -> [f64; 2] {
        let z = distance / 2.0;
        match &self.0 {
            Shape::Gaussian => [-(-z * z).exp_m1(), (-z * z).exp() / (4.0 * PI)],
            Shape::Disc if z >= 1.0 => [1.0, 0.0],
            Shape::Disc => {
                let (root, lens) = ((1.0 - z * z).sqrt(), z.acos() - z * (1.0 - z * z).sqrt());
                let within =
                    2.0 * (4.0 * z * z * z.acos() + z.asin() - z * root * (1.0 + 2.0 * z * z)) / PI;
                [within.max(0.0), 2.0 * lens / (PI * PI)]
            }
            Shape::Cauchy => [1.0 - 1.0 / z.hypot(1.0), z.hypot(1.0).powi(-3) / (8.0 * PI)],
            Shape::Exponential => EXPONENTIAL.at(distance),
            Shape::Custom(custom) => custom.1.at(distance),
        }
    }

    /// The process with clusters of Poisson size, or for shot noise of gamma mean, with an article.
    pub(crate) fn title(&self, is_shot_noise: bool) -> &'static str {
        match self.0 {
            _ if is_shot_noise => "a shot-noise Cox process",
            Shape::Gaussian => "a Thomas process",
            Shape::Disc => "a Matérn cluster process",
            Shape::Cauchy => "a Cauchy cluster process",
            Shape::Exponential => "an exponential cluster process",
            Shape::Custom(_) => "a Neyman–Scott process",
        }
    }

    pub(crate) fn scale_name(&self) -> &'static str {
        match self.0 {
            Shape::Gaussian => "sigma",
            Shape::Disc => "radius",
            _ => "scale",
        }
    }
}

/// A monotone cubic through simulated quantiles of the squared distance, so that fits have smooth derivatives.
struct Siblings {
    /// The squared distance, the probability and its slope.
    knots: Vec<[f64; 3]>,
}

impl Siblings {
    fn simulate(draw: &dyn Fn(&mut Stream) -> [f64; 2]) -> Self {
        let mut stream = Seed::default().stream(0);
        let square = |_| {
            let ([a, b], [c, d]) = (draw(&mut stream), draw(&mut stream));
            (a - c).powi(2) + (b - d).powi(2)
        };
        let mut squares = Vec::from_iter((0..PAIRS).map(square));
        squares.sort_unstable_by(f64::total_cmp);
        let level = |k: usize| (PI / 2.0 * k as f64 / KNOTS as f64).sin();
        let quantile =
            |k: usize| [squares[(level(k) * (PAIRS - 1) as f64) as usize], level(k), 0.0];
        let mut knots = vec![[0.0; 3]];
        knots.extend((1..=KNOTS).map(quantile).filter(|knot| knot[0].is_finite()));
        knots.dedup_by(|later, earlier| later[0] <= earlier[0]);
        let slopes =
            Vec::from_iter(knots.array_windows().map(|[a, b]| (b[1] - a[1]) / (b[0] - a[0])));
        for (k, knot) in knots.iter_mut().enumerate().take(slopes.len()) {
            knot[2] = 2.0 / (1.0 / slopes[k.saturating_sub(1)] + 1.0 / slopes[k]);
        }
        Self { knots }
    }

    fn at(&self, distance: f64) -> [f64; 2] {
        let (square, knots) = (distance * distance, &self.knots);
        let next = knots.partition_point(|knot| knot[0] <= square).max(1);
        let ([x0, p0, s0], Some(&[x1, p1, s1])) = (knots[next - 1], knots.get(next)) else {
            return [1.0, 0.0];
        };
        let (t, slope) = ((square - x0) / (x1 - x0), (p1 - p0) / (x1 - x0));
        let (quadratic, cubic) = (3.0 * slope - 2.0 * s0 - s1, s0 + s1 - 2.0 * slope);
        [
            p0 + (square - x0) * (s0 + t * (quadratic + t * cubic)),
            (s0 + t * (2.0 * quadratic + 3.0 * t * cubic)) / PI,
        ]
    }
}
