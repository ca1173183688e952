//! Durations, as SLURM writes them or with a unit.

use std::time::Duration;

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;
const LONGEST: f64 = 10_000.0 * DAY;

/// Reads `0.5s`, `1h30m` and `2 days`, and SLURM's M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
pub fn parse(text: &str) -> Option<Duration> {
    let text = text.trim().to_lowercase();
    let number = |part: &str| part.trim().parse::<f64>().ok().filter(|x| x.is_sign_positive());
    let sum = |clock: &str, units: &[f64]| {
        let parts: Vec<f64> = clock.split(':').map(number).collect::<Option<_>>()?;
        (parts.len() <= units.len())
            .then(|| parts.iter().zip(units).map(|(x, unit)| x * unit).sum::<f64>())
    };
    // `humantime` reads neither `.5h` nor `1e3s`.
    let suffixes =
        [("ms", 1e-3), ("s", 1.0), ("m", MINUTE), ("min", MINUTE), ("h", HOUR), ("d", DAY)];
    let with_unit = (suffixes.iter())
        .find_map(|(suffix, unit)| Some(number(text.strip_suffix(suffix)?)? * unit))
        .or_else(|| Some(humantime::parse_duration(&text).ok()?.as_secs_f64()));
    let seconds = match (with_unit, text.split_once('-')) {
        (Some(seconds), _) => seconds,
        (None, Some((days, clock))) => number(days)? * DAY + sum(clock, &[HOUR, MINUTE, 1.0])?,
        (None, None) => sum(&text, &[MINUTE, 1.0]).or_else(|| sum(&text, &[HOUR, MINUTE, 1.0]))?,
    };
    (seconds <= LONGEST).then(|| Duration::from_secs_f64(seconds))
}

/// A duration on the command line.
#[derive(Clone, Copy)]
pub struct Typed {
    pub time: Duration,
    /// `30` or `1:30`. To SLURM those begin with minutes, and to other programs they do not.
    pub is_ambiguous: bool,
}

pub fn parse_positive(text: &str) -> Result<Typed, &'static str> {
    let time = (parse(text).filter(|time| !time.is_zero()))
        .ok_or("expected a positive duration such as 2-00:00:00, 1h30m or 0.5s")?;
    let is_ambiguous = text.splitn(2, ':').all(|part| part.trim().parse::<f64>().is_ok());
    Ok(Typed { time, is_ambiguous })
}

/// For the options that SLURM has no say in, where `60` could as well be seconds as minutes.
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
