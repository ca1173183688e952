//! Durations, as SLURM writes them or with a unit.

use std::time::Duration;

// These are in seconds.
const MINUTE: f64 = 60.0;
pub const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;
/// No longer duration is accepted, so that adding one to the present time cannot overflow.
const LONGEST: f64 = 10_000.0 * DAY;
const UNITS: [(&str, f64); 6] =
    [("ms", 1e-3), ("s", 1.0), ("m", MINUTE), ("min", MINUTE), ("h", HOUR), ("d", DAY)];

/// Reads a duration that has a unit, or else one in SLURM's form.
pub fn parse(text: &str) -> Option<Duration> {
    let text = text.trim().to_lowercase();
    let seconds = seconds_with_unit(&text).or_else(|| seconds_in_slurm_form(&text))?;
    (seconds <= LONGEST).then(|| Duration::from_secs_f64(seconds))
}

/// Reads `0.5s`, `1h30m` and `2 days`.
fn seconds_with_unit(text: &str) -> Option<f64> {
    // A single number is read here, since `humantime` reads neither `.5h` nor `1e3s`.
    for (suffix, seconds) in UNITS {
        if let Some(count) = text.strip_suffix(suffix).and_then(number) {
            return Some(count * seconds);
        }
    }
    Some(humantime::parse_duration(text).ok()?.as_secs_f64())
}

/// Reads M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
fn seconds_in_slurm_form(text: &str) -> Option<f64> {
    if let Some((days, clock)) = text.split_once('-') {
        return Some(number(days)? * DAY + sum_of_fields(clock, &[HOUR, MINUTE, 1.0])?);
    }
    sum_of_fields(text, &[MINUTE, 1.0]).or_else(|| sum_of_fields(text, &[HOUR, MINUTE, 1.0]))
}

/// Adds up the fields of a `clock` such as `1:30`. They take the `units` in turn, and may be fewer.
fn sum_of_fields(clock: &str, units: &[f64]) -> Option<f64> {
    let fields: Vec<f64> = clock.split(':').map(number).collect::<Option<_>>()?;
    if fields.len() > units.len() {
        return None;
    }
    Some(fields.iter().zip(units).map(|(count, unit)| count * unit).sum())
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse::<f64>().ok().filter(|x| x.is_sign_positive())
}

/// A duration on the command line.
#[derive(Clone, Copy)]
pub struct Typed {
    pub time: Duration,
    /// Whether it is typed like `30` or `1:30`. To SLURM those begin with minutes, and to other
    /// programs they do not.
    pub is_ambiguous: bool,
}

pub fn parse_positive(text: &str) -> Result<Typed, &'static str> {
    let time = (parse(text).filter(|time| !time.is_zero()))
        .ok_or("expected a positive duration such as 2-00:00:00, 1h30m or 0.5s")?;
    let is_ambiguous = text.splitn(2, ':').all(|part| part.trim().parse::<f64>().is_ok());
    Ok(Typed { time, is_ambiguous })
}

/// Reads an option that SLURM has no say in, where `60` could as well be seconds as minutes.
pub fn parse_unambiguous(text: &str) -> Result<Duration, &'static str> {
    let typed = parse_positive(text)?;
    if typed.is_ambiguous {
        return Err("it needs a unit, as in 90s, 5m or 1h30m");
    }
    Ok(typed.time)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_form_and_refuses_the_rest() {
        for (text, seconds) in [
            ("0.5s", 0.5),
            ("90m", 5400.0),
            ("1h30m", 5400.0),
            ("1d 2h 3min 4s", 93_784.0),
            ("2 hours", 7200.0),
            (".5h", 1800.0),
            ("2H", 7200.0),
            ("250ms", 0.25),
            ("10", 600.0),
            ("1:30", 90.0),
            ("1:00:05", 3605.0),
            ("1-2", 93_600.0),
            ("1-0:01", 86_460.0),
            ("2-00:00:00", 172_800.0),
        ] {
            assert_eq!(parse(text), Some(Duration::from_secs_f64(seconds)), "{text}");
        }
        for text in
            ["", "s", "-5s", "nan", "infs", "1e30s", "1:2:3:4", "1,5h", "1h30", "UNLIMITED", "0s"]
        {
            assert!(parse_positive(text).is_err(), "{text}");
        }
    }
}
