//! Concurrent histories: the relaxation bound, counts that never fall between drains, exact totals.

mod round;
mod soak;

use round::Round;

fn run_shapes(is_disturbed: bool, allow_holes: bool) {
    for (k, b, units, writers) in [(2, 1, 1, 2), (8, 16, 1, 6), (64, 4, 2, 3), (512, 64, 3, 8)] {
        let round = Round {
            k,
            b,
            units,
            allow_holes,
            seed: k.into(),
            writers,
            readers: 2,
            calls: 8000,
            is_disturbed,
        };
        let tally = round.run();
        assert!(tally.values > 0 && (is_disturbed || tally.views > 0));
    }
}

#[test]
fn readers_stay_within_the_relaxation_and_their_count_never_falls() {
    run_shapes(false, false);
}

#[test]
fn the_bounds_hold_among_drains_merges_snapshots_flushes_and_churn() {
    run_shapes(true, false);
}

#[test]
fn the_bounds_hold_with_holes() {
    run_shapes(false, true);
    run_shapes(true, true);
}
