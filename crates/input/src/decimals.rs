//! Numbers as the decimals that people type, whichever way the program has come by them.

/// A number keeps so many digits, so that it names the same task whether it is typed, converted
/// from another unit, or taken from a range.
const KEPT_DIGITS: usize = 12;
/// After a few operations, so many digits of an `f64` are still right.
const TRUSTED_DIGITS: i32 = 14;

/// Rounds to the digits that the program keeps. Adding 0 turns −0 into 0, which names the same task.
pub fn rounded(number: f64) -> f64 {
    messages::rounded(number, KEPT_DIGITS) + 0.0
}

/// The sum of two decimals. Where they cancel, binary rounding would be left over: −0.3 + 3 × 0.1
/// comes to 5.55 × 10⁻¹⁷. So the sum keeps only the places in which its terms can be trusted.
pub(super) fn decimal_sum(first: f64, second: f64) -> f64 {
    let sum = first + second;
    let may_cancel = first * second < 0.0;
    if !may_cancel {
        return sum;
    }
    let leading_place = first.abs().max(second.abs()).log10().floor() as i32;
    let decimals = (TRUSTED_DIGITS - 1 - leading_place).max(0) as usize;
    format!("{sum:.decimals$}").parse().unwrap_or(sum)
}

/// Writes a number with all its digits, and with an exponent only if it is very small or large.
pub(super) fn shown(number: f64) -> String {
    if number == 0.0 || (1e-4..1e15).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}
