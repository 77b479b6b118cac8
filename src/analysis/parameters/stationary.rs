//! The condition of Karush, Kuhn and Tucker: at an optimum, the walls that a design touches balance the slope of its goal.

use crate::arithmetic::DOUBLE;
use crate::arithmetic::vectors::{add_multiple, dot};

/// Walls that meet at an angle α take about 1/α² of these.
const SWEEPS: usize = 2000;

/// The steepest fall of a function with this `gradient`, in the directions that cross none of the walls with these `normals`.
///
/// That is the least length of the gradient plus nonnegative multiples of the normals, which are adjusted one at a time.
pub(super) fn unopposed_slope(mut gradient: Vec<f64>, normals: &[Vec<f64>]) -> f64 {
    let squared = |vector: &[f64]| dot(&DOUBLE, vector, vector);
    let normals: Vec<&Vec<f64>> = normals.iter().filter(|normal| squared(normal).is_normal()).collect();
    let mut multiples: Vec<f64> = vec![0.0; normals.len()];
    for _ in 0..SWEEPS {
        for (normal, multiple) in normals.iter().zip(&mut multiples) {
            let change: f64 = (-dot(&DOUBLE, &gradient, normal) / squared(normal)).max(-*multiple);
            *multiple += change;
            add_multiple(&DOUBLE, &mut gradient, &change, normal);
        }
    }
    squared(&gradient).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_walls_in_the_way_take_off_the_slope() {
        let slope = |normals: &[[f64; 2]]| {
            unopposed_slope(vec![-3.0, -4.0], &Vec::from_iter(normals.iter().map(|normal| normal.to_vec())))
        };
        assert_eq!([slope(&[]), slope(&[[-1.0, 0.0], [0.0, 0.0]]), slope(&[[2.0, 0.0]])], [5.0, 5.0, 4.0]);
        assert!(slope(&[[1.0, 0.0], [1.0, 2.0]]) < 1e-12);
    }
}
