//! Sorting by a number. The standard sorts are compiled afresh for each caller, and these share one.

/// The indices of `keys` from the least to the greatest, ties in their given order.
pub(crate) fn order_of(keys: impl IntoIterator<Item = f64>) -> Vec<usize> {
    fn shared(keys: &[f64]) -> Vec<usize> {
        // These whole numbers are in the order of `f64::total_cmp`.
        let whole = |key: &f64| if key.is_sign_negative() { !key.to_bits() } else { key.to_bits() | 1 << 63 };
        let mut keyed = Vec::from_iter(keys.iter().map(whole).zip(0..keys.len()));
        keyed.sort_unstable();
        keyed.iter().map(|&(_, index)| index).collect()
    }
    shared(&Vec::from_iter(keys))
}

/// Sorts by rising `key`, ties in their given order.
pub(crate) fn sort_by_number<T>(items: &mut [T], key: impl FnMut(&T) -> f64) {
    let mut order = order_of(items.iter().map(key));
    for place in 0..order.len() {
        // An item that stood before this place has been swapped away since.
        while order[place] < place {
            order[place] = order[order[place]];
        }
        items.swap(place, order[place]);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn the_order_is_that_of_the_standard_stable_sort(
            keys in prop::collection::vec(prop_oneof![prop::num::f64::ANY, (-2..3).prop_map(f64::from)], 0..60)
        ) {
            let [mut ours, mut standard] = [(); 2].map(|()| Vec::from_iter(0..keys.len()));
            super::sort_by_number(&mut ours, |&at| keys[at]);
            standard.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            prop_assert_eq!(ours, standard);
        }
    }
}
