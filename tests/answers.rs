//! What a snapshot answers, against the definitions and against exact sorting.

mod oracle;

use std::thread;

use oracle::exact::{Exact, MODES};
use oracle::{crafted, median, outline, ramp, summarize, summarize_weighted, uniform};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use quancurrent::Mode::{Exclusive, Inclusive};
use quancurrent::{Error, Format, Snapshot};

const INFINITY: f64 = f64::INFINITY;

fn small(values: &[f64]) -> Snapshot {
    summarize(1024, 1, values)
}

#[test]
fn an_empty_snapshot_refuses_every_question() {
    let empty = small(&[]);
    assert_eq!((empty.count(), empty.rank_error()), (0, 0.0));
    assert_eq!(empty.items(), Ok(vec![]));
    assert_eq!([empty.min(), empty.max()], [Err(Error::Empty); 2]);
    for (mode, phi) in MODES
        .into_iter()
        .cycle()
        .zip([0.0, 0.0, 0.5, 0.5, 1.0, 1.0])
    {
        assert_eq!(empty.quantile(phi, mode), Err(Error::Empty));
        assert_eq!(empty.quantiles(&[phi], mode), Err(Error::Empty));
        assert_eq!(empty.rank(phi, mode), Err(Error::Empty));
        assert_eq!(empty.cdf(&[phi], mode), Err(Error::Empty));
        assert_eq!(empty.pmf(&[], mode), Err(Error::Empty));
    }
}

#[test]
fn nan_values_are_not_counted() {
    let snapshot = small(&[1.0, f64::NAN, 2.0, -f64::NAN, 3.0]);
    assert_eq!((snapshot.count(), median(&snapshot)), (3, 2.0));
}

#[test]
fn infinities_are_ordinary_values() {
    let snapshot = small(&[INFINITY, 0.0, -INFINITY]);
    assert_eq!(outline(&snapshot), (3, -INFINITY, INFINITY));
    let quantiles = snapshot.quantiles(&[0.1, 0.5, 0.9], Inclusive);
    assert_eq!(quantiles.unwrap(), [-INFINITY, 0.0, INFINITY]);
    let (ends, third) = ([-INFINITY, INFINITY], 1.0 / 3.0);
    let [inclusive, exclusive] = MODES.map(|mode| snapshot.pmf(&ends, mode).unwrap());
    assert_eq!(inclusive, [third, 2.0 * third, 0.0]);
    assert_eq!(exclusive, [0.0, 2.0 * third, third]);
}

#[test]
fn phi_0_and_1_give_the_extremes_though_halving_dropped_them() {
    let descending: Vec<_> = ramp(50_000).into_iter().rev().collect();
    let snapshot = summarize(16, 1, &descending);
    assert!(snapshot.items().unwrap().last().unwrap().0 < 50_000.0);
    // Enough rounds to pass from selection to the merged view.
    for mode in MODES.repeat(50) {
        let ends = [0.0, -0.0, 1.0].map(|phi| snapshot.quantile(phi, mode).unwrap());
        assert_eq!(ends, [1.0, 1.0, 50_000.0]);
    }
}

#[test]
fn a_product_within_rounding_of_an_integer_is_that_integer() {
    assert_eq!(small(&ramp(100)).quantile(0.07, Inclusive), Ok(7.0));
    for count in (2..200).chain([1000, 2047]) {
        let snapshot = small(&ramp(count));
        for rank in ramp(count - 1) {
            let count = f64::from(count);
            for phi in [rank / count, rank * count.recip()] {
                let answers = MODES.map(|mode| snapshot.quantile(phi, mode).unwrap());
                assert_eq!(answers, [rank, rank + 1.0], "{rank} of {count}");
            }
        }
    }
}

#[test]
fn a_product_beyond_rounding_of_an_integer_is_not_moved() {
    let snapshot = small(&ramp(100));
    assert_eq!(snapshot.quantile(0.07 + 1e-15, Inclusive), Ok(8.0));
    assert_eq!(snapshot.quantile(0.07 - 1e-15, Exclusive), Ok(7.0));
    for mode in MODES {
        let phis = [5e-324, 1e-300, 2f64.powi(-64), 1f64.next_down()];
        let answers = snapshot.quantiles(&phis, mode).unwrap();
        assert_eq!(answers, [1.0, 1.0, 1.0, 100.0]);
    }
}

#[test]
fn counts_that_no_double_holds_still_resolve_single_values() {
    // 1 and 5 weigh 2^60 each, so the middle of the stream falls between 2 and 3.
    let mut levels = vec![vec![]; 61];
    (levels[0], levels[60]) = (vec![2.0, 3.0], vec![1.0, 5.0]);
    let even = Snapshot::deserialize(&crafted::kll(8, 8, &levels).unwrap()).unwrap();
    assert_eq!(even.count(), (1 << 61) + 2);
    assert_eq!(
        MODES.map(|mode| even.quantile(0.5, mode)),
        [2.0, 3.0].map(Ok)
    );

    levels[0] = vec![-3.0, -2.0, -1.0];
    let skewed = Snapshot::deserialize(&crafted::kll(8, 8, &levels).unwrap()).unwrap();
    let second = 2.0 / skewed.count() as f64;
    let answers = MODES.map(|mode| skewed.quantile(second, mode));
    assert_eq!(answers, [-2.0, -1.0].map(Ok));
}

#[test]
fn an_outlier_is_never_interpolated() {
    let values = [ramp(19), vec![1e6]].concat();
    let snapshot = small(&values);
    assert_eq!(snapshot.quantile(0.9, Inclusive), Ok(18.0));
    let phis: Vec<_> = (0..=10_000).map(|step| f64::from(step) / 1e4).collect();
    for mode in MODES {
        let mut answers = snapshot.quantiles(&phis, mode).unwrap();
        answers.dedup();
        assert_eq!(answers, values);
    }
}

#[test]
fn both_zeros_are_one_value() {
    let snapshot = small(&[-0.0, 0.0]);
    for zero in [-0.0, 0.0] {
        assert_eq!(
            MODES.map(|mode| snapshot.rank(zero, mode)),
            [1.0, 0.0].map(Ok)
        );
    }
}

#[test]
fn tied_values_fall_in_one_interval() {
    let (snapshot, splits) = (small(&[42.0; 3]), [41.0, 42.0, 43.0]);
    assert_eq!(
        snapshot.pmf(&splits, Inclusive).unwrap(),
        [0.0, 1.0, 0.0, 0.0]
    );
    assert_eq!(
        snapshot.pmf(&splits, Exclusive).unwrap(),
        [0.0, 0.0, 1.0, 0.0]
    );
    assert_eq!(
        snapshot.cdf(&splits, Inclusive).unwrap(),
        [0.0, 1.0, 1.0, 1.0]
    );
    assert_eq!(snapshot.cdf(&[], Inclusive).unwrap(), [1.0]);
}

#[test]
fn a_weight_counts_as_that_many_values() {
    for k in [2, 16, 1024] {
        for scale in [1, 1000, 1 << 55] {
            let snapshot = summarize_weighted(k, 1, &[(1.0, 99 * scale), (100.0, scale)]);
            assert_eq!(outline(&snapshot), (100 * scale, 1.0, 100.0));
            assert_eq!(median(&snapshot), 1.0);
        }
    }
}

#[test]
fn answers_are_exact_below_2k_values_and_carry_apaches_error_from_there() {
    for k in [2, 128, 32768] {
        let values = uniform(2, 2 * k as usize);
        let exact = summarize(k, 1, &values[1..]);
        assert_eq!(
            (exact.rank_error(), exact.retained()),
            (0.0, values.len() - 1)
        );
        oracle::assert_summarizes(&exact, &values[1..]);
        let estimate = summarize(k, 1, &values);
        assert_eq!(estimate.rank_error(), oracle::classic_error(k));
        oracle::assert_summarizes(&estimate, &values);
    }
}

#[test]
fn bad_arguments_are_refused_with_or_without_a_view() {
    let snapshot = summarize(8, 1, &ramp(1000));
    for mode in MODES.repeat(50) {
        assert!(snapshot.quantile(0.5, mode).is_ok());
        for phi in [f64::NAN, -f64::NAN, -5e-324, -1.0, 1f64.next_up(), INFINITY] {
            assert_eq!(snapshot.quantile(phi, mode), Err(Error::InvalidPhi));
            assert_eq!(
                snapshot.quantiles(&[0.5, phi], mode),
                Err(Error::InvalidPhi)
            );
        }
        assert_eq!(snapshot.rank(f64::NAN, mode), Err(Error::NanArgument));
        for splits in [&[2.0, 1.0][..], &[1.0, 1.0], &[-0.0, 0.0], &[f64::NAN]] {
            assert_eq!(snapshot.cdf(splits, mode), Err(Error::InvalidSplits));
            assert_eq!(snapshot.pmf(splits, mode), Err(Error::InvalidSplits));
        }
    }
}

#[test]
fn four_threads_agree_while_one_of_them_builds_the_view() {
    let snapshot = summarize(4096, 1, &uniform(3, 500_000));
    let bytes_before = snapshot.serialize(Format::Classic);
    let exact = Exact::of(snapshot.items().unwrap());
    let ask_all = || {
        for step in 1..20_000 {
            let answer = snapshot.quantile(step as f64 / 20_000.0, Inclusive);
            assert_eq!(answer, Ok(exact.quantile(step, 20_000, Inclusive)));
        }
    };
    thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(ask_all))));
    assert_eq!(snapshot.serialize(Format::Classic), bytes_before);
}

fn awkward_value() -> impl Strategy<Value = f64> {
    prop_oneof![
        4 => -1e3..1e3,
        4 => (-3..3).prop_map(f64::from),
        1 => prop::sample::select(&[-INFINITY, -5e-324, -0.0, 5e-324, f64::MAX, INFINITY][..]),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn selection_and_the_view_both_equal_weighted_sorting(
        mut levels in vec(vec(awkward_value(), 0..40), 0..14),
        top in vec(awkward_value(), 2..40),
        probes in vec((any::<u64>(), awkward_value()), 20),
    ) {
        levels.push(top);
        let bytes = crafted::kll(1000, 1000, &levels).unwrap();
        let weighted = levels.iter().zip(0..).flat_map(|(level, height)| {
            level.iter().map(move |&value| (value + 0.0, 1 << height))
        });
        let exact = Exact::of(weighted.collect());
        let count = exact.count();

        // A fresh snapshot selects; one that was asked this much has its view.
        let fresh = || Snapshot::deserialize(&bytes).unwrap();
        let worn = fresh();
        worn.quantiles(&[0.5; 1000], Inclusive).unwrap();
        for (mode, (pick, value)) in MODES.into_iter().cycle().zip(probes) {
            // Aim at the very edge of a value, and at half a position to either side.
            let edge = (exact.rank(value, mode) * count as f64).round() as u64;
            let halves = [2 * edge, 2 * edge + 1, (2 * edge).saturating_sub(1), pick % (2 * count)];
            for half in halves.into_iter().filter(|half| (1..2 * count).contains(half)) {
                let phi = half as f64 / (2 * count) as f64;
                let expected = Ok(exact.quantile(half, 2 * count, mode));
                prop_assert_eq!(fresh().quantile(phi, mode), expected);
                prop_assert_eq!(worn.quantile(phi, mode), expected);
            }
            prop_assert_eq!(fresh().rank(value, mode), Ok(exact.rank(value, mode)));
            prop_assert_eq!(worn.rank(value, mode), Ok(exact.rank(value, mode)));
        }
    }
}

#[test]
fn every_position_of_a_sorted_stream_is_found_where_light_values_crowd_together() {
    let snapshot = summarize(64, 1, &ramp(100_095));
    let exact = Exact::of(snapshot.items().unwrap());
    let count = snapshot.count();
    for rank in 1..count {
        let answer = snapshot.quantile(rank as f64 / count as f64, Inclusive);
        assert_eq!(answer, Ok(exact.quantile(rank, count, Inclusive)));
    }
}

#[test]
fn the_view_agrees_with_selection_a_few_ulps_from_every_edge() {
    // With these counts the edges fall on, and just beside, the borders of the view's cells.
    for top in [10, 36, 44, 59] {
        let mut levels = vec![vec![]; top + 1];
        levels[0] = uniform(1, top % 4 * 8);
        levels[top / 2] = uniform(2, top % 3 * 4);
        levels[top] = uniform(3, 8);
        let bytes = crafted::kll(100, 100, &levels).unwrap();
        let fresh = || Snapshot::deserialize(&bytes).unwrap();
        let worn = fresh();
        worn.quantiles(&[0.5; 1000], Inclusive).unwrap();
        for (value, _) in worn.items().unwrap() {
            let edge = worn.rank(value, Inclusive).unwrap().to_bits();
            for ulps in [0, 1, 3, 9, 1 << 12, 1 << 14, 1 << 30] {
                for phi in [edge - ulps, edge + ulps].map(f64::from_bits) {
                    let answers = MODES.map(|mode| worn.quantile(phi, mode));
                    assert_eq!(answers, MODES.map(|mode| fresh().quantile(phi, mode)));
                }
            }
        }
    }
}
