//! Lists in which a comma may be meant as a decimal point. `[6,5, 9,8]` is valid TOML.

use super::{Checked, Value};

impl Value<'_> {
    /// Refuses a list that reads as well, or better, with decimal commas.
    ///
    /// Its commas are then of two kinds: bare ones within pairs of whole numbers, and ones with a
    /// space between the pairs. Three numbers in a row, or a decimal point, rule that out.
    pub fn refuse_decimal_commas(&self, items: &[Self]) -> Checked<()> {
        let gaps: Vec<&str> = items.windows(2).map(|pair| pair[0].text_up_to(&pair[1])).collect();
        let has_pair = gaps.contains(&",");
        let has_triple = gaps.windows(2).any(|pair| pair == [",", ","]);
        let has_space = gaps.iter().any(|gap| *gap != "," && !gap.contains('\n'));
        if has_pair && has_space && !has_triple && items.iter().all(Self::is_integer) {
            return Err(self.error(
                "may hold a decimal comma; use a decimal point, and a space after every comma",
            ));
        }
        Ok(())
    }

    /// A warning about a list of `numbers` that is allowed, but unlikely to be what was meant.
    pub fn doubt_about(&self, numbers: &[f64]) -> Option<String> {
        let items = self.items().ok().filter(|_| !self.is_table())?;
        let is_bare = |pair: &[Self]| {
            pair[0].text_up_to(&pair[1]) == "," && pair.iter().all(Self::is_integer)
        };
        let has_bare_comma = items.windows(2).any(is_bare);
        let mut sorted = numbers.to_vec();
        sorted.sort_by(f64::total_cmp);
        let repeated = sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
        let falls = numbers.len() > 2 && numbers.is_sorted_by(|a, b| a >= b);
        let is_jumbled = has_bare_comma && !numbers.is_sorted() && !falls;
        let oddity = match (repeated, is_jumbled) {
            (Some(number), true) => format!("repeats {number} and is out of order"),
            (Some(number), false) => format!("repeats {number}"),
            (None, true) => "is out of order".into(),
            (None, false) => return None,
        };
        sorted.dedup();
        let advice = if has_bare_comma { "; for a decimal comma, write a point" } else { "" };
        let shown = if sorted.len() <= 12 {
            format!("{sorted:?}").replace(".0,", ",").replace(".0]", "]")
        } else {
            format!("{} values", sorted.len())
        };
        Some(self.error(format!("{oddity}, and is read as {shown}{advice}")))
    }
}
