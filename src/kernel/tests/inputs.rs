//! Seeded inputs of every shape, and the truth about them from the standard sort.

use rand_pcg::Pcg32;
use rand_pcg::rand_core::RngCore;

#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    AnyBits,
    Tied,
    Constant,
    Extreme,
    Subnormal,
    Ascending,
    Descending,
}

impl Shape {
    pub const ALL: [Self; 7] = [
        Self::AnyBits,
        Self::Tied,
        Self::Constant,
        Self::Extreme,
        Self::Subnormal,
        Self::Ascending,
        Self::Descending,
    ];

    /// `len` clean values, made with no arithmetic that the floating-point mode would change.
    pub fn values(self, len: usize) -> Vec<f64> {
        const INF: f64 = f64::INFINITY;
        const EXTREME: [f64; 7] = [-INF, f64::MIN, -5e-324, 0.0, 5e-324, f64::MAX, INF];
        let mut random = Pcg32::new(len as u64, self as u64);
        let value = |i: usize| match (self, random.next_u64()) {
            (Self::AnyBits, bits) if f64::from_bits(bits).is_nan() => INF,
            (Self::AnyBits, bits) => f64::from_bits(bits),
            (Self::Tied, bits) => f64::from((bits % 5) as i32 - 2),
            (Self::Constant, _) => 42.0,
            (Self::Extreme, bits) => EXTREME[(bits % 7) as usize],
            (Self::Subnormal, bits) => f64::from_bits(bits & !INF.to_bits()),
            (Self::Ascending, _) => i as f64,
            (Self::Descending, _) => -1.0 - i as f64,
        };
        (0..len).map(value).collect()
    }
}

pub(super) fn sorted(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values
}

pub(super) fn halved(values: &[f64], odd: bool) -> Vec<f64> {
    let kept = values.iter().skip(usize::from(odd)).step_by(2);
    kept.copied().collect()
}

/// Compares bits, since `==` takes -0.0, and in some modes any subnormal, for 0.0.
pub(super) fn same(a: &[f64], b: &[f64]) -> bool {
    (a.iter().map(|x| x.to_bits())).eq(b.iter().map(|x| x.to_bits()))
}

/// Values between two fences of NaN, at an offset that varies with their number. A read past an
/// end spoils the result, and a write past one is caught on drop.
pub(super) struct Fenced {
    all: Vec<f64>,
    start: usize,
}

impl Fenced {
    const FENCE: usize = 32;

    pub fn of(values: &[f64]) -> Self {
        let start = Self::FENCE + values.len() % 7;
        let mut all = vec![f64::NAN; start + values.len() + Self::FENCE];
        all[start..][..values.len()].copy_from_slice(values);
        Self { all, start }
    }

    pub fn blank(len: usize) -> Self {
        Self::of(&vec![f64::NAN; len])
    }
}

impl std::ops::Deref for Fenced {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.all[self.start..self.all.len() - Self::FENCE]
    }
}

impl std::ops::DerefMut for Fenced {
    fn deref_mut(&mut self) -> &mut [f64] {
        let end = self.all.len() - Self::FENCE;
        &mut self.all[self.start..end]
    }
}

impl Drop for Fenced {
    fn drop(&mut self) {
        let (before, after) = (
            &self.all[..self.start],
            &self.all[self.start + self.len()..],
        );
        let is_intact = before.iter().chain(after).all(|value| value.is_nan());
        assert!(is_intact || std::thread::panicking(), "wrote out of bounds");
    }
}
