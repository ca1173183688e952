//! Lists in which a comma may be meant as a decimal point.
//!
//! `[6,5, 9,8]` is valid TOML for four numbers, but whoever wrote it probably meant 6.5 and 9.8.
//! Such a list is refused, since it would silently run the wrong study.

use super::{Checked, Value};

impl Value<'_> {
    /// Refuses a list of whole numbers that reads as well, or better, with decimal commas.
    pub fn refuse_decimal_commas(&self, items: &[Self]) -> Checked<()> {
        let Some(pair) = items.windows(2).find(|pair| may_be_one_number(&pair[0], &pair[1])) else {
            return Ok(());
        };
        // Whoever writes a decimal point in a list uses no decimal comma in it.
        if !items.iter().all(Self::is_integer) {
            return Ok(());
        }
        if !(is_spaced_in_pairs(items) || is_odd_as_whole_numbers(items)) {
            return Ok(());
        }
        let [whole, decimals] = [&pair[0], &pair[1]].map(Self::text_or_written);
        Err(self.error(format!(
            "may hold a decimal comma: {whole},{decimals} may be {whole}.{decimals} or the two \
             numbers {whole} and {decimals}; use a decimal point, and a space after every comma"
        )))
    }
}

/// Whether nothing but a comma parts a whole number from the digits that follow it.
fn may_be_one_number(first: &Value, second: &Value) -> bool {
    first.is_integer()
        && first.text_up_to(second) == ","
        && second.is_integer()
        && second.text_or_written().bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether some commas have a space and some have none, and no three numbers run together. That is
/// so in `[6,5, 9,8]`.
fn is_spaced_in_pairs(items: &[Value]) -> bool {
    let gaps = Vec::from_iter(items.windows(2).map(|pair| pair[0].text_up_to(&pair[1])));
    let has_triple = gaps.windows(2).any(|pair| pair == [",", ","]);
    let has_space = gaps.iter().any(|gap| *gap != "," && !gap.contains('\n'));
    has_space && !has_triple
}

/// People list numbers in order, each once, and never write −0. So `[2,5,4,5]` and `[-0,3]` are
/// more likely 2.5, 4.5 and −0.3. Two falling numbers, as in `[9,8]`, show no order yet.
fn is_odd_as_whole_numbers(items: &[Value]) -> bool {
    let numbers = Vec::from_iter(items.iter().filter_map(|item| item.float().ok()));
    let rises = numbers.is_sorted_by(|a, b| a < b);
    let falls = numbers.len() > 2 && numbers.is_sorted_by(|a, b| a > b);
    let has_minus_zero = items.iter().any(|item| item.text_or_written() == "-0");
    has_minus_zero || !(rises || falls)
}
