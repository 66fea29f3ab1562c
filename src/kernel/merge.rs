//! Merges two ascending runs, a block of values at a step, without a branch on the data.
//!
//! Lay the next block of `a` against the next block of `b` reversed. The lane-wise minima are the
//! next block of the output, in bitonic order, and the number of lanes that `a` won says how far
//! each input advances. A step has to wait for that count from the step before, so two merges run
//! interleaved: one from the front, and its mirror image from the back.

use std::mem;

use super::isa::{BLOCK, Isa};
use super::{network, plain};
use crate::order::key;

/// Merges `a` and `b` into `out`.
pub(super) fn merge<I: Isa>(isa: I, a: &[f64], b: &[f64], out: &mut [f64]) {
    merge_keeping::<I, 1, false>(isa, a, b, out);
}

/// Writes the odd or the even positions of the merged order to `out`.
pub(super) fn merge_halve<I: Isa>(isa: I, a: &[f64], b: &[f64], odd: bool, out: &mut [f64]) {
    if odd {
        merge_keeping::<I, 2, true>(isa, a, b, out);
    } else {
        merge_keeping::<I, 2, false>(isa, a, b, out);
    }
}

/// Keeps all of the merged order if `EVERY` is 1, and if it is 2, the `ODD` or the even positions.
fn merge_keeping<I: Isa, const EVERY: usize, const ODD: bool>(
    isa: I,
    mut a: &[f64],
    mut b: &[f64],
    mut out: &mut [f64],
) {
    assert_eq!(a.len() + b.len(), EVERY * out.len());
    let block = BLOCK * I::LANES;
    while !out.is_empty() {
        let steps = a.len().min(b.len()) / block;
        if steps == 0 {
            return finish::<EVERY>(a, b, ODD, out);
        }
        let ends = &mut *out;
        let [front, back] = isa.compiled(
            #[inline(always)]
            // SAFETY: both inputs hold `steps` blocks, and `out` matches them.
            move || unsafe { merge_ends::<I, EVERY, ODD>(isa, a, b, ends, steps) },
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
/// `a` and `b` are each at least `steps > 0` blocks long, and together `EVERY` times as long as `out`.
#[inline(always)]
unsafe fn merge_ends<I: Isa, const EVERY: usize, const ODD: bool>(
    isa: I,
    a: &[f64],
    b: &[f64],
    out: &mut [f64],
    steps: usize,
) -> [usize; 2] {
    let stride = BLOCK * I::LANES / EVERY;
    let (a_all, b_all) = (a.as_ptr_range(), b.as_ptr_range());
    let mut front = [a_all.start, b_all.start];
    let mut back = [a_all.end, b_all.end];
    let room = out.as_mut_ptr_range();
    // SAFETY: each end takes `steps` steps, and a step moves each of its pointers by at most a
    // block, whatever the values. So it stays within the inputs, and within `out`.
    unsafe {
        // Each block is emitted a turn late, to fill the wait for the other end's count.
        let mut least = take::<I, false>(isa, &mut front);
        for step in 1.. {
            let greatest = take::<I, true>(isa, &mut back);
            emit::<I, EVERY, ODD>(isa, least, room.start.add((step - 1) * stride));
            if step == steps {
                emit::<I, EVERY, ODD>(isa, greatest, room.end.sub(step * stride));
                break;
            }
            least = take::<I, false>(isa, &mut front);
            emit::<I, EVERY, ODD>(isa, greatest, room.end.sub(step * stride));
        }
        [
            front[0].offset_from_unsigned(a_all.start),
            a_all.end.offset_from_unsigned(back[0]),
        ]
    }
}

/// Takes the least block of values that follow the two pointers, or at the `BACK` the greatest that
/// precede them, and moves the pointers over those values. The block is in bitonic order.
///
/// # Safety
/// Each pointer has a readable block on that side.
#[inline(always)]
unsafe fn take<I: Isa, const BACK: bool>(
    isa: I,
    [a, b]: &mut [*const f64; 2],
) -> [I::Vector; BLOCK] {
    let block = BLOCK * I::LANES;
    isa.framed(
        #[inline(always)]
        // SAFETY: the caller's promise; `a_won` is at most `block`.
        move || unsafe {
            let behind = if BACK { block } else { 0 };
            let (a_block, b_block) = (a.sub(behind), b.sub(behind));
            let mut taken = network::load::<I, BLOCK>(isa, a_block, I::LANES);
            let mut facing = network::load::<I, BLOCK>(isa, b_block, I::LANES);
            network::recode(isa, &mut taken);
            network::recode(isa, &mut facing);
            network::reverse(isa, &mut facing);
            // At either end, this is where the lesser half of the two blocks meets the greater.
            let a_won = isa.count_le(taken, facing);
            (*a, *b) = (a_block.add(a_won), b_block.add(block - a_won));
            for i in 0..BLOCK {
                taken[i] = if BACK {
                    isa.max(taken[i], facing[i])
                } else {
                    isa.min(taken[i], facing[i])
                };
            }
            taken
        },
    )
}

/// Sorts a bitonic block and stores the part of it that is kept.
///
/// # Safety
/// `to` points to `BLOCK / EVERY` writable vectors.
#[inline(always)]
unsafe fn emit<I: Isa, const EVERY: usize, const ODD: bool>(
    isa: I,
    mut block: [I::Vector; BLOCK],
    to: *mut f64,
) {
    isa.framed(
        #[inline(always)]
        move || {
            network::sort_bitonic_columns(isa, &mut block);
            for i in 0..BLOCK / 2 {
                let mut pair = network::sort_bitonic_lanes(isa, [block[2 * i], block[2 * i + 1]]);
                network::recode(isa, &mut pair);
                let [evens, odds] = pair;
                // SAFETY: the caller's promise.
                unsafe {
                    let to = to.add(2 * i * I::LANES / EVERY);
                    if EVERY == 1 {
                        network::store(isa, to, I::LANES, &network::zip(isa, pair));
                    } else {
                        isa.store(to, if ODD { odds } else { evens });
                    }
                }
            }
        },
    );
}

/// [`merge_keeping`] where one input is shorter than a block.
fn finish<const EVERY: usize>(a: &[f64], b: &[f64], odd: bool, mut out: &mut [f64]) {
    let (few, mut many) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let mut skip = odd;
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
