//! Estimates, with their 95% intervals.

/// The 97.5th percentile of the normal distribution.
const Z: f64 = 1.959_964;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    /// `None` if there are too few observations to tell.
    pub interval: Option<[f64; 2]>,
}

impl Estimate {
    /// By Student's t.
    fn with_error(value: f64, standard_error: f64, degrees_of_freedom: f64) -> Self {
        let error =
            (degrees_of_freedom >= 1.0).then(|| student(degrees_of_freedom) * standard_error);
        Self { value, interval: error.map(|error| [value - error, value + error]) }
    }

    /// The mean of some values, each with the number of times that it was seen.
    pub fn mean(values: &[(f64, f64)]) -> Option<Self> {
        let sum =
            |of: &dyn Fn(f64) -> f64| values.iter().map(|&(x, times)| times * of(x)).sum::<f64>();
        let all = Some(sum(&|_| 1.0)).filter(|&all| all > 0.0)?;
        let mean = sum(&|x| x) / all;
        let variance = sum(&|x| (x - mean).powi(2)) / (all - 1.0);
        Some(Self::with_error(mean, (variance / all).sqrt(), all - 1.0))
    }

    /// In percent, with Wilson's interval, which holds near 0 and 100 too.
    pub fn share(part: u64, all: u64) -> Option<Self> {
        let all = Some(all as f64).filter(|&all| all > 0.0)?;
        let share = part as f64 / all;
        let weight = Z * Z / all;
        let error = (weight * share * (1.0 - share) + weight * weight / 4.0).sqrt();
        let interval =
            [-error, error].map(|it| 100.0 * (share + weight / 2.0 + it) / (1.0 + weight));
        Some(Self { value: 100.0 * share, interval: Some(interval) })
    }

    /// The e in y ∝ x^e, by least squares on the logarithms.
    pub fn exponent(points: &[(f64, f64)]) -> Option<Self> {
        let logs = Vec::from_iter(points.iter().map(|(x, y)| (x.ln(), y.ln())));
        let len = logs.len() as f64;
        let sum = |of: &dyn Fn(f64, f64) -> f64| logs.iter().map(|&(x, y)| of(x, y)).sum::<f64>();
        let mean_x = sum(&|x, _| x) / len;
        let mean_y = sum(&|_, y| y) / len;
        let spread = sum(&|x, _| (x - mean_x).powi(2));
        let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
        let residual = sum(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2)) / (len - 2.0);
        let has_two_xs = points.iter().any(|point| point.0 != points[0].0);
        (has_two_xs && slope.is_finite())
            .then(|| Self::with_error(slope, (residual / spread).sqrt(), len - 2.0))
    }
}

/// The 97.5th percentile of Student's t: from its closed forms, and then to 0.2% from Fisher's expansion.
fn student(degrees_of_freedom: f64) -> f64 {
    match degrees_of_freedom {
        ..1.5 => (0.475 * std::f64::consts::PI).tan(),
        ..2.5 => 0.95 * (2.0 / (1.0 - 0.95f64.powi(2))).sqrt(),
        _ => {
            let odd_powers =
                |factors: &[f64]| Z * factors.iter().fold(0.0, |sum, it| sum * Z * Z + it);
            let terms = [
                odd_powers(&[79.0, 776.0, 1482.0, -1920.0, -945.0]) / 92160.0,
                odd_powers(&[3.0, 19.0, 17.0, -15.0]) / 384.0,
                odd_powers(&[5.0, 16.0, 3.0]) / 96.0,
                odd_powers(&[1.0, 1.0]) / 4.0,
            ];
            Z + terms.iter().fold(0.0, |sum, term| (sum + term) / degrees_of_freedom)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounded(estimate: Option<Estimate>) -> [f64; 3] {
        let Estimate { value, interval } = estimate.unwrap();
        [interval.unwrap()[0], value, interval.unwrap()[1]].map(|it| (it * 100.0).round() / 100.0)
    }

    #[test]
    fn the_intervals_are_the_textbook_ones() {
        for (degrees, t) in [(1.0, 12.706), (2.0, 4.303), (3.0, 3.182), (9.0, 2.262), (1e6, 1.96)] {
            assert!((student(degrees) / t - 1.0).abs() < 2e-3, "{degrees}");
        }
        assert_eq!(rounded(Estimate::mean(&[(1.0, 2.0), (6.0, 8.0)])), [3.49, 5.0, 6.51]);
        assert_eq!(Estimate::mean(&[(4.0, 1.0)]), Some(Estimate { value: 4.0, interval: None }));
        assert_eq!(rounded(Estimate::share(2, 10)), [5.67, 20.0, 50.98]);
    }

    #[test]
    fn an_exponent_has_the_interval_of_a_slope() {
        let points = [(0.0, 0.0), (1.0, 3.0), (2.0, 3.0), (3.0, 6.0)]
            .map(|(x, y): (f64, f64)| (x.exp(), y.exp()));
        // The slope is 1.8, and its standard error the root of 0.18.
        assert_eq!(rounded(Estimate::exponent(&points)), [-0.03, 1.8, 3.63]);
        assert_eq!(Estimate::exponent(&points[..2]).unwrap().interval, None);
        assert_eq!(Estimate::exponent(&[(3.0, 1.0); 7]), None);
        assert_eq!(Estimate::exponent(&[]), None);
    }
}
