use proptest::prelude::*;

use super::*;
use crate::measure::critical;
use crate::ordering::Ordering;
use crate::testing::{awkward_set, seeded, unlimited};

/// The energy of each rank on `axis`, box by box.
fn plain_energies(points: &PointSet, axis: usize, scaled_target: f64) -> Vec<f64> {
    let ((ordering, lines), n) = (Ordering::split(points), points.n());
    let mut energies = vec![0.0; n];
    critical::for_each(&ordering, &mut unlimited(), |side, cut, count| {
        let length = |(line, &end): (&Vec<f64>, &usize)| critical::face(side, end, n).map_or(1.0, |rank| line[rank]);
        let surplus = count as f64 - n as f64 * lines.iter().zip(cut).map(length).product::<f64>();
        if let Some(rank) = critical::face(side, cut[axis], n) {
            energies[rank] += (side.sign() * surplus - scaled_target).max(0.0).powi(2);
        }
    });
    energies
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_vector_kernel_agrees_with_the_critical_boxes(
        points in prop_oneof![awkward_set(60, 2), awkward_set(40, 3), awkward_set(14, 4), awkward_set(9, 6)],
        scaled_target in 0.5..3.0_f32,
    ) {
        let mut set = SoftSet::new(&points);
        for axis in 0..points.dim() {
            set.axis = axis;
            for (rank, plain) in plain_energies(&points, axis, scaled_target.into()).into_iter().enumerate() {
                let fast = f64::from(set.measure(rank, Climate { scaled_target, temperature: 0.0 }).value);
                prop_assert!((fast - plain).abs() <= 1e-3 * (1.0 + plain), "axis {axis} rank {rank}: {fast} {plain}");
            }
        }
    }
}
