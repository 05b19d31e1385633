//! The permitted ranges of numeric options.

use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum Domain {
    /// 1, 2, 3 and so on.
    Count,
    /// Finite and above 0.
    Positive,
    /// Strictly between 0 and 1.
    Fraction,
    FractionOrZero,
    FractionOrOne,
}

impl Domain {
    /// Refuses a value outside the range, NaN included, and says what the range is.
    pub fn check(self, name: &str, value: Option<f64>) -> Result<()> {
        let Some(value) = value else { return Ok(()) };
        let rule = match self {
            Self::Count if value >= 1.0 => return Ok(()),
            Self::Positive if value > 0.0 && value.is_finite() => return Ok(()),
            Self::Fraction | Self::FractionOrZero | Self::FractionOrOne if value > 0.0 && value < 1.0 => {
                return Ok(());
            }
            Self::FractionOrZero if value == 0.0 => return Ok(()),
            Self::FractionOrOne if value == 1.0 => return Ok(()),
            Self::Count => "be at least 1".to_owned(),
            Self::Positive => "be finite and above 0".to_owned(),
            Self::Fraction => format!("lie in 0 < {name} < 1"),
            Self::FractionOrZero => format!("lie in 0 <= {name} < 1"),
            Self::FractionOrOne => format!("lie in 0 < {name} <= 1"),
        };
        Err(Error::invalid(format!("{name} is {value}; it must {rule}")))
    }
}
