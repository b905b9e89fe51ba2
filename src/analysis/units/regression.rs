//! Multiple linear regression, with t intervals.

use nalgebra::{DMatrix, DVector};

use crate::analysis::statistics::student;
use crate::results::estimate::Interval;

/// A column is dependent where the others leave less of it than this. Duty factors that are
/// written to four places, such as 0.3333, must still be found out.
const DEPENDENT: f64 = 5e-4;

pub(super) struct Regression {
    coefficients: DVector<f64>,
    /// R⁻¹ of the design's QR factors. Times its transpose, it is (XᵀX)⁻¹.
    inverse: DMatrix<f64>,
    pub freedom: usize,
    /// The residuals' standard deviation, where there are any to go by.
    pub scatter: Option<f64>,
    risk: f64,
}

/// The first column that is a combination of those before it, after the ones that it is made of.
pub(super) fn dependent_columns(design: &DMatrix<f64>) -> Option<Vec<usize>> {
    let mut scaled = design.clone();
    scaled.column_iter_mut().for_each(|mut column| _ = column.try_normalize_mut(0.0));
    let triangle = scaled.qr().r();
    let column = (0..triangle.nrows()).find(|&own| triangle[(own, own)].abs() < DEPENDENT)?;
    let before = triangle.view((0, 0), (column, column));
    let parts = before.solve_upper_triangular(&triangle.view((0, column), (column, 1)))?;
    Some((0..column).filter(|&part| parts[part].abs() > 10.0 * DEPENDENT).chain([column]).collect())
}

impl Regression {
    /// `design` has independent columns, and no fewer rows.
    pub fn new(design: &DMatrix<f64>, measured: &DVector<f64>, risk: f64) -> Self {
        let (q, r) = design.clone().qr().unpack();
        let identity = DMatrix::identity(r.nrows(), r.ncols());
        let inverse = r.solve_upper_triangular(&identity).expect("the columns are independent");
        let coefficients = &inverse * q.tr_mul(measured);
        let left = (measured - design * &coefficients).norm();
        let freedom = design.nrows() - design.ncols();
        let has_scatter = freedom > 0 && left > 1e-10 * measured.norm();
        let scatter = has_scatter.then(|| left / (freedom as f64).sqrt());
        Self { coefficients, inverse, freedom, scatter, risk }
    }

    pub fn coefficient(&self, index: usize) -> Interval {
        let only: Vec<_> = (0..self.coefficients.len()).map(|n| f64::from(n == index)).collect();
        self.at(&only, false)
    }

    /// The fitted value for `factors`: of the mean, or of one more measurement.
    /// Without scatter to go by, it has no limits.
    pub fn at(&self, factors: &[f64], is_one_more: bool) -> Interval {
        let factors = DVector::from_column_slice(factors);
        let estimate = self.coefficients.dot(&factors);
        let leverage = self.inverse.tr_mul(&factors).norm_squared() + f64::from(is_one_more);
        let half_width = self.scatter.map_or(f64::INFINITY, |scatter| {
            student(self.freedom as f64, self.risk) * scatter * leverage.sqrt()
        });
        Interval { estimate, low: estimate - half_width, high: estimate + half_width }
    }
}
