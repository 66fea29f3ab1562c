//! Makes long runs by sorting the columns of a table whose rows are vectors.
//!
//! The lanes never meet, so the bitonic network here is nothing but minimum and maximum. Each pass
//! over the table takes up to 16 rows at a time through up to four stages in registers.

use super::isa::Isa;
use super::network;

/// The rows that the first pass sorts, and so the fewest that a table can have.
pub(super) const MIN_ROWS: usize = 16;
/// A network's cost per doubling grows with the height; from here on, merging is cheaper.
pub(super) const MAX_ROWS: usize = 256;

/// Fills `table` with the keys of `src`, each column ascending. `src` comes in ascending runs of
/// `run_len`. The number of rows is a power of two from `MIN_ROWS` to `MAX_ROWS`.
pub(super) fn sort<I: Isa>(isa: I, src: &[f64], run_len: usize, table: &mut [f64]) {
    let rows = table.len() / I::LANES;
    assert!(src.len() == table.len() && table.len().is_power_of_two());
    assert!((MIN_ROWS..=MAX_ROWS).contains(&rows));
    if run_len < MIN_ROWS {
        start(isa, src, table);
    } else {
        transpose::<I, true>(isa, src, table);
    }
    let is_due = |height| run_len < height && height <= rows;
    if is_due(32) {
        double::<I, 8, 4>(isa, table);
    }
    if is_due(64) {
        double::<I, 8, 8>(isa, table);
    }
    if is_due(128) {
        double::<I, 16, 8>(isa, table);
    }
    if is_due(256) {
        double::<I, 16, 16>(isa, table);
    }
}

/// Writes the values of `table` to `out`, one column after another.
pub(super) fn unpack<I: Isa>(isa: I, table: &[f64], out: &mut [f64]) {
    transpose::<I, false>(isa, table, out);
}

/// Copies `src` to `table`, with the columns of each `MIN_ROWS` rows sorted.
fn start<I: Isa>(isa: I, src: &[f64], table: &mut [f64]) {
    isa.compiled(
        #[inline(always)]
        move || {
            let len = MIN_ROWS * I::LANES;
            for (from, to) in src.chunks_exact(len).zip(table.chunks_exact_mut(len)) {
                // SAFETY: the chunk is `MIN_ROWS` vectors long.
                let mut rows =
                    unsafe { network::load::<I, MIN_ROWS>(isa, from.as_ptr(), I::LANES) };
                network::recode(isa, &mut rows);
                network::sort_columns(isa, &mut rows);
                // SAFETY: so is this one.
                unsafe { network::store(isa, to.as_mut_ptr(), I::LANES, &rows) };
            }
        },
    );
}

/// Merges sorted columns in pairs, one above the other, into columns of `FAR * NEAR` rows. The first
/// pass compares rows `NEAR` or more apart, and the second the rest.
fn double<I: Isa, const FAR: usize, const NEAR: usize>(isa: I, table: &mut [f64]) {
    isa.compiled(
        #[inline(always)]
        move || {
            let stride = NEAR * I::LANES;
            for part in table.chunks_exact_mut(FAR * stride) {
                let part = part.as_mut_ptr();
                for row in 0..NEAR {
                    // SAFETY: `part` is `FAR` strides long. Each half of it is visited at `FAR / 2`
                    // places a stride apart, the first of which is within its first stride.
                    unsafe {
                        let upper = part.add(row * I::LANES);
                        let lower = part.add(FAR / 2 * stride + (NEAR - 1 - row) * I::LANES);
                        // The lower half is read backwards, which makes the whole bitonic.
                        let mut rows = [isa.load(upper); FAR];
                        for i in 0..FAR / 2 {
                            rows[i] = isa.load(upper.add(i * stride));
                            rows[FAR - 1 - i] = isa.load(lower.add(i * stride));
                        }
                        network::sort_bitonic_columns(isa, &mut rows);
                        network::store(isa, upper, stride, &rows[..FAR / 2]);
                        network::store(isa, lower, stride, &rows[FAR / 2..]);
                    }
                }
            }
            for part in table.chunks_exact_mut(stride) {
                // SAFETY: the chunk is `NEAR` vectors long.
                let mut rows = unsafe { network::load::<I, NEAR>(isa, part.as_ptr(), I::LANES) };
                isa.framed(
                    #[inline(always)]
                    || network::sort_bitonic_columns(isa, &mut rows),
                );
                // SAFETY: as above.
                unsafe { network::store(isa, part.as_mut_ptr(), I::LANES, &rows) };
            }
        },
    );
}

/// Copies between a table and its columns laid end to end.
fn transpose<I: Isa, const TO_TABLE: bool>(isa: I, src: &[f64], out: &mut [f64]) {
    /// The rows moved at a time: a whole number of squares for any number of lanes.
    const BAND: usize = 8;
    let height = src.len() / I::LANES;
    assert!(src.len() == out.len() && height.is_multiple_of(BAND));
    isa.compiled(
        #[inline(always)]
        move || {
            let (src, out) = (src.as_ptr(), out.as_mut_ptr());
            for band in 0..height / BAND {
                let top = band * BAND;
                let in_table = |i| (top + i) * I::LANES;
                let in_columns = |i| i % I::LANES * height + top + i / I::LANES * I::LANES;
                let from = |i| if TO_TABLE { in_columns(i) } else { in_table(i) };
                let to = |i| if TO_TABLE { in_table(i) } else { in_columns(i) };
                // SAFETY: `top + BAND <= height`, so for `i < BAND` a vector at either offset ends
                // within `height * LANES` values, which both slices have.
                unsafe {
                    let mut rows = [isa.load(src); BAND];
                    for i in 0..BAND {
                        rows[i] = isa.recode(isa.load(src.add(from(i))));
                    }
                    network::transpose(isa, &mut rows);
                    for i in 0..BAND {
                        isa.store(out.add(to(i)), rows[i]);
                    }
                }
            }
        },
    );
}
