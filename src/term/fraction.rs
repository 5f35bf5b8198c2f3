//! Exact speeds and credit.

use std::fmt;

use num_integer::Integer;

/// A fraction in lowest terms that is not negative. It displays as `3/4`, or `2` if whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fraction {
    numerator: u64,
    denominator: u64,
}

impl Fraction {
    pub(crate) const ZERO: Self = Self { numerator: 0, denominator: 1 };
    pub(crate) const ONE: Self = Self { numerator: 1, denominator: 1 };

    pub(crate) fn new(numerator: u64, denominator: u64) -> Option<Self> {
        let gcd = numerator.gcd(&denominator);
        (denominator > 0)
            .then(|| Self { numerator: numerator / gcd, denominator: denominator / gcd })
    }

    /// The number above the line.
    pub fn numerator(self) -> u64 {
        self.numerator
    }

    /// The number below the line, never 0.
    pub fn denominator(self) -> u64 {
        self.denominator
    }

    /// Whether it is less than 1.
    pub(crate) fn is_proper(self) -> bool {
        self.numerator < self.denominator
    }

    /// Whether [`Self::accrue`] is exact. If so it stays so, as the common denominator never grows.
    pub(crate) fn can_accrue(self, speed: Self) -> bool {
        u64::try_from(self.common_denominator(speed)).is_ok()
    }

    /// Adds `speed` to this credit, and splits the sum into whole ticks and the rest.
    pub(crate) fn accrue(self, speed: Self) -> (u64, Self) {
        if speed.denominator == 1 {
            return (speed.numerator, self);
        }
        let common = self.common_denominator(speed);
        let part = |f: Self| {
            u128::from(f.numerator % f.denominator) * (common / u128::from(f.denominator))
        };
        let (carry, rest) = (part(self) + part(speed)).div_rem(&common);
        let whole = speed.numerator / speed.denominator + carry as u64;
        (whole, Self::new(rest as u64, common as u64).unwrap_or(Self::ZERO))
    }

    fn common_denominator(self, other: Self) -> u128 {
        u128::from(self.denominator).lcm(&u128::from(other.denominator))
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            denominator => write!(f, "{}/{denominator}", self.numerator),
        }
    }
}
