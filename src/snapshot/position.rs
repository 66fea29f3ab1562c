//! From phi to a position in the sorted stream.

/// Whether a value's own weight counts towards its rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The rank of x is the fraction of values `<= x`, and a quantile is the least value whose
    /// rank is at least phi.
    #[default]
    Inclusive,
    /// The rank of x is the fraction of values `< x`, and a quantile is the least value whose
    /// inclusive rank is more than phi.
    Exclusive,
}

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// A product within a relative 2^-51 of an integer is that integer. This covers four roundings in
/// the making of phi, such as those of `7.0 * 0.01`.
const TOLERANCE_BITS: u32 = 51;
/// 2^-64: at any count, this and every smaller phi give index 0.
const NEGLIGIBLE_PHI: f64 = 1.0 / (1u128 << 64) as f64;

/// Whether `0 < phi < 1`, whatever the floating-point mode.
pub(super) fn is_interior(phi: f64) -> bool {
    (1..1f64.to_bits()).contains(&phi.to_bits())
}

/// The index, from 0, of the quantile for an interior `phi` among `count` sorted values. It is
/// `count` itself for an exclusive phi that rounds to 1.
///
/// A double cannot hold `phi * count` for counts above 2^53, so the product is taken in integers.
pub(super) fn position(phi: f64, count: u64, mode: Mode) -> u64 {
    // phi = mantissa / 2^(64 + scale)
    let bits = phi.to_bits().max(NEGLIGIBLE_PHI.to_bits());
    let mantissa = (bits << (63 - FRACTION_BITS)) | (1 << 63);
    let scale = 1022 - (bits >> FRACTION_BITS);
    let product = u128::from(mantissa) * u128::from(count);

    let mut tolerance = product >> TOLERANCE_BITS;
    if count >> (TOLERANCE_BITS - 1) != 0 {
        // The tolerance could span several integers: only the nearest is meant.
        tolerance = tolerance.min(1 << (63 + scale));
    }
    let nudged = match mode {
        Mode::Inclusive => product - tolerance,
        Mode::Exclusive => product + tolerance,
    };
    (nudged >> 64) as u64 >> scale
}
