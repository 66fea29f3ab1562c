//! Merges two ascending runs, a block of values at a step, without a branch on the data.
//!
//! Lay the next block of `a` against the next block of `b` reversed. The lane-wise minima are the
//! next block of the output, in bitonic order, and the number of lanes that `a` won says how far
//! each input advances. A step has to wait for that count from the step before, so two merges run
//! interleaved: one from the front, and its mirror image from the back.

use std::mem;

use super::isa::Isa;
use super::{network, plain};
use crate::order::key;

/// The vectors in a block.
const BLOCK: usize = 4;

/// Writes the merged order of `a` and `b` to `out`: all of it if `EVERY` is 1, and if it is 2, the
/// odd or the even positions.
pub(super) fn merge<I: Isa, const EVERY: usize>(
    isa: I,
    mut a: &[f64],
    mut b: &[f64],
    odd: bool,
    mut out: &mut [f64],
) {
    assert_eq!(a.len() + b.len(), EVERY * out.len());
    let block = BLOCK * I::LANES;
    loop {
        let steps = a.len().min(b.len()) / block;
        if steps == 0 {
            return finish::<EVERY>(a, b, odd, out);
        }
        let [front, back] = isa.compiled(
            #[inline(always)]
            // SAFETY: both inputs hold `steps` blocks, and `out` matches them.
            || unsafe { merge_ends::<I, EVERY>(isa, a, b, odd, out, steps) },
        );
        let taken = steps * block;
        let written = taken / EVERY;
        a = &a[front..a.len() - back];
        b = &b[taken - front..b.len() - (taken - back)];
        let end = out.len() - written;
        out = &mut out[written..end];
    }
}

/// Merges `steps` blocks at each end; returns how many values of `a` went to the front and the back.
/// Ties go to `a` at the front and to `b` at the back, so no value is taken by both.
///
/// # Safety
/// `a` and `b` are each at least `steps` blocks long, and together `EVERY` times as long as `out`.
#[inline(always)]
unsafe fn merge_ends<I: Isa, const EVERY: usize>(
    isa: I,
    a: &[f64],
    b: &[f64],
    odd: bool,
    out: &mut [f64],
    steps: usize,
) -> [usize; 2] {
    let block = BLOCK * I::LANES;
    let (mut a_left, mut b_left) = (a.as_ptr_range(), b.as_ptr_range());
    let mut room = out.as_mut_ptr_range();
    // SAFETY: a step moves each end of an input by at most a block, whatever the values, so the
    // blocks read lie within `steps` blocks of where that end began. The same holds for `out`.
    unsafe {
        for _ in 0..steps {
            let (least, a_won) = select::<I, false>(isa, a_left.start, b_left.start);
            a_left.start = a_left.start.add(a_won);
            b_left.start = b_left.start.add(block - a_won);
            let (greatest, b_won) =
                select::<I, true>(isa, a_left.end.sub(block), b_left.end.sub(block));
            a_left.end = a_left.end.sub(block - b_won);
            b_left.end = b_left.end.sub(b_won);

            emit::<I, EVERY>(isa, least, odd, room.start);
            room.start = room.start.add(block / EVERY);
            room.end = room.end.sub(block / EVERY);
            emit::<I, EVERY>(isa, greatest, odd, room.end);
        }
        [
            a_left.start.offset_from_unsigned(a.as_ptr()),
            a.as_ptr_range().end.offset_from_unsigned(a_left.end),
        ]
    }
}

/// The lesser or the `GREATER` half of two ascending blocks, in bitonic order, and how many values
/// of `a` are in the lesser half.
///
/// # Safety
/// `a` and `b` each point to a readable block.
#[inline(always)]
unsafe fn select<I: Isa, const GREATER: bool>(
    isa: I,
    a: *const f64,
    b: *const f64,
) -> ([I::Vector; BLOCK], usize) {
    // SAFETY: the caller's promise.
    let [mut half, b] = unsafe {
        [
            network::load::<I, BLOCK>(isa, a, I::LANES),
            network::load::<I, BLOCK>(isa, b, I::LANES),
        ]
    };
    let mut count = 0;
    for i in 0..BLOCK {
        let (x, mut y) = (half[i], b[BLOCK - 1 - i]);
        if I::LANES > 1 {
            y = isa.mirror(I::LANES.ilog2() as usize - 1, y);
        }
        count += isa.count_le(x, y);
        half[i] = if GREATER {
            isa.max(x, y)
        } else {
            isa.min(x, y)
        };
    }
    (half, count)
}

/// Sorts a bitonic block and stores the part of it that is kept.
///
/// # Safety
/// `to` points to `BLOCK / EVERY` writable vectors.
#[inline(always)]
unsafe fn emit<I: Isa, const EVERY: usize>(
    isa: I,
    mut block: [I::Vector; BLOCK],
    odd: bool,
    to: *mut f64,
) {
    network::sort_bitonic_columns(isa, &mut block);
    for i in 0..BLOCK / 2 {
        let [evens, odds] = network::sort_bitonic_lanes(isa, [block[2 * i], block[2 * i + 1]]);
        // SAFETY: the caller's promise.
        unsafe {
            let to = to.add(2 * i * I::LANES / EVERY);
            if EVERY == 1 {
                network::store(isa, to, I::LANES, &network::zip(isa, [evens, odds]));
            } else {
                isa.store(to, if odd { odds } else { evens });
            }
        }
    }
}

/// [`merge`] where one input is shorter than a block.
fn finish<const EVERY: usize>(a: &[f64], b: &[f64], odd: bool, mut out: &mut [f64]) {
    let (few, mut many) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let mut skip = EVERY == 2 && odd;
    let mut emit = |values: &[f64]| {
        let written = if EVERY == 1 {
            out[..values.len()].copy_from_slice(values);
            values.len()
        } else {
            plain::copy_alternate(values, skip, out)
        };
        skip ^= values.len() % 2 == 1;
        out = &mut mem::take(&mut out)[written..];
    };
    for &value in few {
        let (before, after) = many.split_at(many.partition_point(|&x| key(x) < key(value)));
        emit(before);
        emit(&[value]);
        many = after;
    }
    emit(many);
}
