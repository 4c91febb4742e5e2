use serde::{Deserialize, Serialize};

use super::Parameter;

pub(crate) type Matrix = [[f64; 3]; 3];

pub(crate) fn times(matrix: &Matrix, [x, y, z]: [f64; 3]) -> [f64; 3] {
    matrix.map(|[a, b, c]| a * x + b * y + c * z)
}

pub(crate) fn length([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt()
}

/// How the range varies with direction. The default is that it does not.
///
/// Angles are in degrees. The long axis, along which the range is the component's own, starts pointing north.
/// It is turned clockwise by `angle`, then raised by `dip`; the other two axes are then turned about it by
/// `roll`, which raises the one on its left. That is GSLIB's and gstat's order. Ratios are short over long.
///
/// ```
/// use spatial_geostat::{Anisotropy, Component, Family, Model};
///
/// let ridge = Component::new(Family::Spherical, 1.0, 100.0).with_anisotropy(Anisotropy::new(90.0, 0.5));
/// let model = Model::new([ridge])?;
/// assert!((model.semivariance_at([60.0, 0.0, 0.0]) - model.semivariance_at([0.0, 30.0, 0.0])).abs() < 1e-15);
/// # Ok::<(), spatial_geostat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
#[doc(alias = "anis")]
pub struct Anisotropy {
    angle: f64,
    ratio: f64,
    dip: f64,
    roll: f64,
    vertical_ratio: f64,
    pub(super) zonal: bool,
}

impl Default for Anisotropy {
    fn default() -> Self {
        Self::new(0.0, 1.0)
    }
}

impl Anisotropy {
    /// Geometric anisotropy, with the long axis at `angle` clockwise from north.
    pub fn new(angle: f64, ratio: f64) -> Self {
        Self { angle, ratio, dip: 0.0, roll: 0.0, vertical_ratio: 1.0, zonal: false }
    }

    /// Zonal anisotropy: only the part of an offset along this direction counts, so the component adds to the sill
    /// in that direction and not across it. A dip of 90 gives horizontal layers.
    pub fn zonal(angle: f64, dip: f64) -> Self {
        Self { dip, zonal: true, ..Self::new(angle, 1.0) }
    }

    /// Sets the two further angles, and the ratio of the third axis, which starts vertical.
    pub fn in_three_dimensions(self, dip: f64, roll: f64, vertical_ratio: f64) -> Self {
        Self { dip, roll, vertical_ratio, ..self }
    }

    /// Whether it is zonal.
    pub fn is_zonal(&self) -> bool {
        self.zonal
    }

    /// One of its angles or ratios; none for any other parameter.
    pub fn get(&self, parameter: Parameter) -> Option<f64> {
        self.clone().slot(parameter).copied()
    }

    pub(super) fn slot(&mut self, parameter: Parameter) -> Option<&mut f64> {
        match parameter {
            Parameter::Angle => Some(&mut self.angle),
            Parameter::Ratio => Some(&mut self.ratio),
            Parameter::Dip => Some(&mut self.dip),
            Parameter::Roll => Some(&mut self.roll),
            Parameter::VerticalRatio => Some(&mut self.vertical_ratio),
            _ => None,
        }
    }

    pub(crate) fn is_none(&self) -> bool {
        !self.zonal && self.ratio == 1.0 && self.vertical_ratio == 1.0
    }

    /// The most by which it stretches an offset.
    pub(crate) fn stretch(&self) -> f64 {
        1.0 / self.ratio.min(self.vertical_ratio).min(1.0)
    }

    /// The product of the ratios on the first axes.
    pub(super) fn volume(&self, dimensions: usize) -> f64 {
        [1.0, self.ratio, self.vertical_ratio][..dimensions].iter().product()
    }

    /// The unit vectors of the three axes.
    pub(crate) fn axes(&self) -> Matrix {
        let [(sin_a, cos_a), (sin_d, cos_d), (sin_r, cos_r)] = [self.angle, self.dip, self.roll]
            .map(|degrees| {
                // Right angles are exact, so that layers are exactly level.
                let (sin, cos) = degrees.to_radians().sin_cos();
                if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
            });
        let (left, up) = ([-cos_a, sin_a, 0.0], [-sin_a * sin_d, -cos_a * sin_d, cos_d]);
        let turned = |along_left: f64, along_up: f64| {
            [0, 1, 2].map(|k| along_left * left[k] + along_up * up[k])
        };
        [[sin_a * cos_d, cos_a * cos_d, sin_d], turned(cos_r, sin_r), turned(-sin_r, cos_r)]
    }

    /// The matrix that takes an offset to one whose length is the equivalent distance along the long axis.
    pub(crate) fn matrix(&self) -> Matrix {
        let scales = if self.zonal {
            [1.0, 0.0, 0.0]
        } else {
            [1.0, 1.0 / self.ratio, 1.0 / self.vertical_ratio]
        };
        let axes = self.axes();
        [0, 1, 2].map(|row| axes[row].map(|entry| entry * scales[row]))
    }

    /// The exact derivative of [`Anisotropy::matrix`] in one parameter.
    pub(super) fn derivative(&self, parameter: Parameter) -> Matrix {
        let scaled_row = |row: usize, ratio: f64| {
            let mut matrix = Matrix::default();
            matrix[row] = self.matrix()[row].map(|entry| -entry / ratio);
            matrix
        };
        match parameter {
            Parameter::Ratio => scaled_row(1, self.ratio),
            Parameter::VerticalRatio => scaled_row(2, self.vertical_ratio),
            // Each entry is a sinusoid in each angle, so a quarter turn each way differentiates it.
            _ => {
                let [ahead, behind] = [90.0, -90.0].map(|turn| {
                    let mut turned = *self;
                    turned.slot(parameter).into_iter().for_each(|angle| *angle += turn);
                    turned.matrix()
                });
                [0, 1, 2]
                    .map(|i| [0, 1, 2].map(|j| ((ahead[i][j] - behind[i][j]) / 2.0).to_radians()))
            }
        }
    }
}
