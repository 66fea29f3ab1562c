//! The state of every level, in one word.

/// How many runs of k values a level holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trit {
    Empty,
    Full,
    /// Two runs, on their way to the next level. Nothing can enter until they have left.
    Propagating,
}

/// Two bits for each of 64 levels, which is enough for counts up to 2^63 at any k.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tritmap(u128);

impl Tritmap {
    pub fn get(self, level: usize) -> Trit {
        match (self.0 >> (2 * level)) & 3 {
            0 => Trit::Empty,
            1 => Trit::Full,
            _ => Trit::Propagating,
        }
    }

    /// With one more run on `level`.
    pub fn raised(self, level: usize) -> Self {
        debug_assert_ne!(self.get(level), Trit::Propagating);
        Self(self.0 + (1 << (2 * level)))
    }

    pub fn cleared(self, level: usize) -> Self {
        Self(self.0 & !(3 << (2 * level)))
    }
}
