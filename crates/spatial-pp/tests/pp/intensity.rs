use std::f64::consts::PI;

use approx::assert_relative_eq;
use spatial_pp::IntensityCorrection::{Diggle, Uncorrected, Uniform};
use spatial_pp::*;

use crate::{Outcome, in_unit_square, sample};

const KERNELS: [Kernel; 4] =
    [Kernel::Gaussian, Kernel::Epanechnikov, Kernel::ProductEpanechnikov, Kernel::Disc];

fn fixed(bandwidth: f64) -> KernelIntensity {
    KernelIntensity::new(Bandwidth::Fixed(bandwidth))
}

fn density(kernel: Kernel, sigma: f64, dx: f64, dy: f64) -> f64 {
    let square = dx * dx + dy * dy;
    let parabola = |offset: f64, half: f64| 0.75 / half * (1.0 - (offset / half).powi(2)).max(0.0);
    match kernel {
        Kernel::Gaussian => (-square / (2.0 * sigma * sigma)).exp() / (2.0 * PI * sigma * sigma),
        Kernel::Epanechnikov => {
            2.0 / (6.0 * PI * sigma * sigma) * (1.0 - square / (6.0 * sigma * sigma)).max(0.0)
        }
        Kernel::Disc => f64::from(square <= 4.0 * sigma * sigma) / (4.0 * PI * sigma * sigma),
        _ => parabola(dx, sigma * 5f64.sqrt()) * parabola(dy, sigma * 5f64.sqrt()),
    }
}

#[test]
fn estimates_at_the_points_match_spatstat() -> Outcome {
    let pattern = sample("japanesepines")?;
    for case in spatial_datasets::cases("intensity", 6) {
        let correction = match case.text("correction") {
            "none" => Uncorrected,
            "uniform" => Uniform,
            _ => Diggle,
        };
        let smoothed = fixed(0.1).correction(correction).fit(&pattern)?;
        let values = if case.flag("leave_one_out") {
            smoothed.leave_one_out()
        } else {
            smoothed.at_points()
        }?;
        case.assert_matches("intensity", values, 1e-9);
    }
    Ok(())
}

#[test]
fn selectors_match_spatstat() -> Outcome {
    let pattern = sample("longleaf")?;
    for case in spatial_datasets::cases("bandwidth", 4) {
        // spatstat searches a grid of bandwidths, and integrates the likelihood over pixels.
        let (rule, tolerance) = match case.text("rule") {
            "scott" => (Bandwidth::Scott, 1e-9),
            "cvl" => (Bandwidth::CronieVanLieshout, 4e-3),
            "diggle" => (Bandwidth::Diggle, 3e-2),
            _ => (Bandwidth::Likelihood, 3e-2),
        };
        case.assert_matches(
            "bandwidth",
            [KernelIntensity::new(rule).fit(&pattern)?.bandwidth()],
            tolerance,
        );
    }
    Ok(())
}

#[test]
fn every_kernel_matches_its_sum_and_its_mass_in_a_polygon() -> Outcome {
    let (pattern, sigma) = (sample("holed")?, 4.0 * PI);
    let cells = spatial_geom::Grid::new(pattern.window().bounds(), 700, 700)?;
    let inside = cells
        .centres()
        .iter()
        .filter(|&[x, y, _]| pattern.window().contains([x, y]))
        .collect::<Vec<_>>();
    for kernel in KERNELS {
        let [plain, uniform] = [Uncorrected, Uniform].map(|c| {
            fixed(sigma).kernel(kernel).correction(c).fit(&pattern).unwrap().at_points().unwrap()
        });
        for (index, [x, y, _]) in pattern.sites().iter().enumerate().step_by(40) {
            let at = |[u, v, _]: [f64; 3]| density(kernel, sigma, u - x, v - y);
            assert_relative_eq!(
                plain[index],
                pattern.sites().iter().map(at).sum(),
                max_relative = 1e-11
            );
            // The reference is a sum over cells a fortieth of the bandwidth wide.
            let mass = inside.iter().copied().map(at).sum::<f64>()
                * cells.cell_size().iter().product::<f64>();
            assert_relative_eq!(plain[index] / uniform[index], mass, max_relative = 2e-3);
        }
    }
    Ok(())
}

#[test]
fn the_mass_of_a_kernel_in_a_corner_is_exact() -> Outcome {
    let wedge = Window::simple_polygon([[0.0, 0.0], [50.0, 0.0], [50.0, 50.0]])?;
    let tilted = Window::simple_polygon([[0.0, 0.0], [40.0, 30.0], [10.0, 70.0], [-30.0, 40.0]])?;
    let mass = |window: &Window, place, kernel| {
        let pattern =
            PointPattern::from_sites(Sites::from_points([place]).unwrap(), window.clone()).unwrap();
        density(kernel, 1.0, 0.0, 0.0)
            / fixed(1.0).kernel(kernel).fit(&pattern).unwrap().at_points().unwrap()[0]
    };
    for kernel in KERNELS {
        assert_relative_eq!(mass(&wedge, [0.0, 0.0], kernel), 0.125, max_relative = 1e-12);
    }
    // This place is 1 from one side and 0.5 from the other.
    let expected = spatial_core::maths::normal_cdf(1.0) * spatial_core::maths::normal_cdf(0.5);
    assert_relative_eq!(
        mass(&tilted, [0.5, 1.0], Kernel::Gaussian),
        expected,
        max_relative = 1e-10
    );
    Ok(())
}

#[test]
fn the_raster_matches_the_direct_sum() -> Outcome {
    let pattern = sample("holed")?;
    for kernel in KERNELS {
        let raster =
            fixed(15.0).kernel(kernel).correction(Uncorrected).fit(&pattern)?.raster(300, 280)?;
        for ([x, y, _], &value) in raster.grid().centres().iter().zip(raster.values()).step_by(997)
        {
            let direct: f64 =
                pattern.sites().iter().map(|[u, v, _]| density(kernel, 15.0, u - x, v - y)).sum();
            // Binning blurs a kernel by a cell, which matters only at the disc's sharp rim.
            let tolerance = if kernel == Kernel::Disc { 0.1 } else { 0.005 } * pattern.intensity();
            assert!(
                if pattern.window().contains([x, y]) {
                    (value - direct).abs() < tolerance
                } else {
                    value.is_nan()
                },
                "{kernel:?} {value} {direct}"
            );
        }
    }
    Ok(())
}

#[test]
fn coarse_cells_are_a_warning_and_diggles_form_keeps_its_mass() -> Outcome {
    let pattern = sample("longleaf")?;
    for (bandwidth, is_coarse) in [(0.1, true), (20.0, false)] {
        let smoothed = fixed(bandwidth).correction(Diggle).fit(&pattern)?;
        let raster = smoothed.raster(40, 40)?;
        assert!(raster.values().iter().all(|&value| value >= 0.0));
        assert_relative_eq!(raster.values().sum() * 25.0, 584.0, max_relative = 1e-12);
        assert_eq!(smoothed.resolution_warning(&raster).is_some(), is_coarse);
    }
    Ok(())
}

#[test]
fn copies_do_not_collapse_a_selector() -> Outcome {
    let pines = sample("japanesepines")?;
    let copied = in_unit_square(pines.sites().iter().cycle().take(130).map(|[x, y, _]| [x, y]))?;
    for rule in
        [Bandwidth::Diggle, Bandwidth::Likelihood, Bandwidth::CronieVanLieshout, Bandwidth::Scott]
    {
        let [single, double] =
            [&pines, &copied].map(|pattern| KernelIntensity::new(rule).fit(pattern).unwrap());
        assert_eq!(single.bandwidth(), double.bandwidth());
        assert!(double.warnings()[1].to_string().contains("65 distinct"));
        assert!(KernelIntensity::new(rule).fit(&in_unit_square([[0.5, 0.5]; 2])?).is_err());
    }
    assert!(fixed(f64::NAN).fit(&pines).is_err() && fixed(0.0).fit(&pines).is_err());
    Ok(())
}

#[test]
fn simulations_follow_the_estimate() -> Outcome {
    let pattern = in_unit_square([[0.05, 0.1], [0.6, 0.5]])?;
    let many = Binomial::new(20_000).simulate(pattern.window(), &mut Seed::new(1).stream(0))?;
    let settings = KERNELS.map(|kernel| fixed(0.15).kernel(kernel).correction(Diggle));
    for settings in settings
        .into_iter()
        .chain([fixed(0.15).correction(Uncorrected), fixed(0.6).correction(Diggle)])
    {
        let smoothed = settings.fit(&pattern)?;
        let raster = smoothed.raster(200, 200)?;
        let expected = raster.values().slice(ndarray::s![.., ..60]).sum() / raster.values().sum();
        let west = smoothed
            .draw(&many, &mut Seed::new(2).stream(0))?
            .sites()
            .x()
            .iter()
            .filter(|&&x| x < 0.3)
            .count();
        // The tolerance is three and a half standard errors.
        assert!((west as f64 / 20_000.0 - expected).abs() < 0.0125, "{smoothed}");
    }
    Ok(())
}

#[test]
fn wide_gaussian_sums_match_direct_ones_even_at_a_lonely_point() -> Outcome {
    let crowd = crate::uniform(3000, &Window::rectangle([0.0, 0.5], [0.0, 1.0])?, 0)?;
    let pattern =
        crate::in_unit_square(crowd.sites().iter().map(|[x, y, _]| [x, y]).chain([[0.8, 1.0]]))?;
    for bandwidth in [0.06, 0.3, 40.0] {
        let smoother = KernelIntensity::new(Bandwidth::Fixed(bandwidth))
            .correction(IntensityCorrection::Uncorrected);
        let sums = smoother.fit(&pattern)?.leave_one_out()?;
        for (focal, [x, y, _]) in pattern.sites().iter().enumerate().step_by(100) {
            let others = pattern.sites().iter().enumerate().filter(|&(other, _)| other != focal);
            let terms = others
                .map(|(_, [u, v, _])| (-0.5 * ((u - x).hypot(v - y) / bandwidth).powi(2)).exp());
            // At the lonely point, the cut at 8 bandwidths shows.
            let (direct, tolerance) =
                (terms.sum::<f64>(), if focal == 3000 { 1e-7 } else { 1e-12 });
            approx::assert_relative_eq!(
                sums[focal] * std::f64::consts::TAU * bandwidth * bandwidth,
                direct,
                max_relative = tolerance
            );
        }
    }
    Ok(())
}

#[test]
fn edge_corrections_from_the_grid_equal_those_from_the_edges() -> Outcome {
    // Few points go round the edges, and many use the grid.
    let many = sample("chorley")?;
    let few = many.filter(|index| index < 150);
    for bandwidth in [0.3, 2.0, 500.0] {
        let mass = |pattern: &PointPattern| {
            let [plain, corrected] =
                [IntensityCorrection::Uncorrected, IntensityCorrection::Uniform].map(|edge| {
                    KernelIntensity::new(Bandwidth::Fixed(bandwidth))
                        .correction(edge)
                        .fit(pattern)
                        .unwrap()
                        .at_points()
                        .unwrap()
                });
            plain / corrected
        };
        mass(&few)
            .iter()
            .zip(&mass(&many))
            .for_each(|(a, b)| approx::assert_relative_eq!(a, b, max_relative = 1e-10));
    }
    Ok(())
}
