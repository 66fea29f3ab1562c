//! Sorting networks and shuffles on `R` vectors in registers, for `R` a power of two up to 16.
//!
//! Every loop here has constant bounds and a small body, so that the compiler unrolls it.

use super::isa::Isa;

/// Repeats `$body` with `$name` a constant, for each of the listed values that is below `$limit`.
macro_rules! for_const {
    ($name:ident in [$($value:literal),+] below $limit:expr => $body:expr) => {
        $(if const { $value < $limit } {
            const $name: usize = $value;
            $body;
        })+
    };
}

/// Loads vector `i` from `from + i * stride`.
///
/// # Safety
/// Each of those places holds a readable vector.
#[inline(always)]
pub(super) unsafe fn load<I: Isa, const R: usize>(
    isa: I,
    from: *const f64,
    stride: usize,
) -> [I::Vector; R] {
    // SAFETY: the caller's promise.
    let mut rows = [unsafe { isa.load(from) }; R];
    for i in 1..R {
        // SAFETY: the caller's promise.
        rows[i] = unsafe { isa.load(from.add(i * stride)) };
    }
    rows
}

/// Stores vector `i` at `to + i * stride`.
///
/// # Safety
/// Each of those places holds a writable vector.
#[inline(always)]
pub(super) unsafe fn store<I: Isa>(isa: I, to: *mut f64, stride: usize, rows: &[I::Vector]) {
    for i in 0..rows.len() {
        // SAFETY: the caller's promise.
        unsafe { isa.store(to.add(i * stride), rows[i]) };
    }
}

/// Turns values into keys, and keys back into values.
#[inline(always)]
pub(super) fn recode<I: Isa, const R: usize>(isa: I, rows: &mut [I::Vector; R]) {
    for i in 0..R {
        rows[i] = isa.recode(rows[i]);
    }
}

/// The lower index of the `pair`th pair of indices that differ in the one bit of `gap`.
#[inline(always)]
const fn lower(pair: usize, gap: usize) -> usize {
    pair + (pair & gap.wrapping_neg())
}

#[inline(always)]
fn compare<I: Isa>(isa: I, rows: &mut [I::Vector], low: usize, high: usize) {
    [rows[low], rows[high]] = isa.min_max(rows[low], rows[high]);
}

/// Sorts each lane down the rows, by Batcher's odd-even merge sort.
#[inline(always)]
pub(super) fn sort_columns<I: Isa, const R: usize>(isa: I, rows: &mut [I::Vector; R]) {
    for_const!(RUN in [1, 2, 4, 8] below R => isa.framed(#[inline(always)] || {
        compare_apart::<I, R, RUN>(isa, rows);
        for_const!(GAP in [4, 2, 1] below RUN => for pair in 0..R / 2 {
            let low = lower(pair, GAP) + GAP;
            if low % (2 * RUN) + GAP < 2 * RUN {
                compare(isa, rows, low, low + GAP);
            }
        });
    }));
}

/// Sorts each lane down the rows, given that it is bitonic: it rises then falls, up to rotation.
#[inline(always)]
pub(super) fn sort_bitonic_columns<I: Isa, const R: usize>(isa: I, rows: &mut [I::Vector; R]) {
    for_const!(GAP in [8, 4, 2, 1] below R => compare_apart::<I, R, GAP>(isa, rows));
}

#[inline(always)]
fn compare_apart<I: Isa, const R: usize, const GAP: usize>(isa: I, rows: &mut [I::Vector; R]) {
    for pair in 0..R / 2 {
        let low = lower(pair, GAP);
        compare(isa, rows, low, low + GAP);
    }
}

/// Sorts each of two bitonic vectors, and returns the values at the even and at the odd positions
/// of the two results laid end to end.
#[inline(always)]
pub(super) fn sort_bitonic_lanes<I: Isa>(isa: I, mut pair: [I::Vector; 2]) -> [I::Vector; 2] {
    for_const!(BIT in [2, 1, 0] below I::LANE_BITS => {
        let [x, y] = isa.trade(BIT, pair[0], pair[1]);
        pair = [isa.min(x, y), isa.max(x, y)];
    });
    pair
}

/// Reverses the order of all the values.
#[inline(always)]
pub(super) fn reverse<I: Isa, const R: usize>(isa: I, rows: &mut [I::Vector; R]) {
    let forwards = *rows;
    for i in 0..R {
        rows[i] = forwards[R - 1 - i];
        if let Some(top) = I::LANE_BITS.checked_sub(1) {
            rows[i] = isa.mirror(top, rows[i]);
        }
    }
}

/// Interleaves the lanes of two vectors.
#[inline(always)]
pub(super) fn zip<I: Isa>(isa: I, mut pair: [I::Vector; 2]) -> [I::Vector; 2] {
    for_const!(BIT in [0, 1, 2] below I::LANE_BITS => pair = isa.trade(BIT, pair[0], pair[1]));
    pair
}

/// Transposes each square of `LANES` rows. `R >= LANES`.
#[inline(always)]
pub(super) fn transpose<I: Isa, const R: usize>(isa: I, rows: &mut [I::Vector; R]) {
    for_const!(BIT in [2, 1, 0] below I::LANE_BITS => for pair in 0..R / 2 {
        let low = lower(pair, 1 << BIT);
        let high = low + (1 << BIT);
        [rows[low], rows[high]] = isa.trade(BIT, rows[low], rows[high]);
    });
}

/// Sorts all the values of `R >= 2` vectors into memory order.
///
/// Until the end, the order runs down each column in turn, so that few stages need shuffles.
#[inline(always)]
pub(super) fn sort<I: Isa, const R: usize>(isa: I, rows: &mut [I::Vector; R]) {
    sort_columns(isa, rows);
    for_const!(TOP in [0, 1, 2] below I::LANE_BITS => {
        isa.framed(#[inline(always)] || compare_columns::<I, R, TOP>(isa, rows));
        isa.framed(#[inline(always)] || sort_bitonic_columns(isa, rows));
    });
    isa.framed(
        #[inline(always)]
        || columns_to_memory_order(isa, rows),
    );
}

/// The stages that cross lanes, of a merge of sorted groups of `1 << TOP` columns in pairs. Each
/// column ends with the right values, in bitonic order.
#[inline(always)]
fn compare_columns<I: Isa, const R: usize, const TOP: usize>(isa: I, rows: &mut [I::Vector; R]) {
    for i in 0..R / 2 {
        let [x, y] = isa.trade(TOP, rows[i], rows[R - 1 - i]);
        let [x, y] = isa.min_max(x, isa.mirror(TOP, y));
        [rows[i], rows[R - 1 - i]] = isa.trade(TOP, x, y);
    }
    for_const!(BIT in [1, 0] below TOP => for i in 0..R / 2 {
        let [x, y] = isa.trade(BIT, rows[i], rows[R - 1 - i]);
        let [x, y] = isa.min_max(x, y);
        [rows[i], rows[R - 1 - i]] = isa.trade(BIT, x, y);
    });
}

#[inline(always)]
fn columns_to_memory_order<I: Isa, const R: usize>(isa: I, rows: &mut [I::Vector; R]) {
    if const { R >= I::LANES } {
        transpose(isa, rows);
        let squares = *rows;
        for i in 0..R {
            rows[i % I::LANES * (R / I::LANES) + i / I::LANES] = squares[i];
        }
    } else {
        for _ in 0..R.ilog2() {
            let halves = *rows;
            for i in 0..R / 2 {
                [rows[2 * i], rows[2 * i + 1]] = zip(isa, [halves[i], halves[i + R / 2]]);
            }
        }
    }
}
