//! Which columns hold irradiance: those chosen by hand, or else the best named.

use folsom_core::ReadOptions;

use super::{choice, chosen, is_text};
use crate::ReadError;
use crate::aliases::{self, Fit, IRRADIANCE_COLUMNS};
use crate::error::quoted;
use crate::header::Header;
use crate::layout::Layout;
use crate::prepared::Named;
use crate::units::is_raw_signal;

pub fn find_irradiance(
    layout: &Layout,
    values: &[(usize, &Header)],
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Named, ReadError> {
    let by_hand = IRRADIANCE_COLUMNS.map(|role| chosen(layout, options, role));
    let free = values.iter().filter(|(at, _)| !by_hand.contains(&Some(*at)));
    let meanings: Vec<_> = free.filter_map(|&(at, header)| Some((at, header, aliases::irradiance(header)?))).collect();
    let mut found = Named::new();
    for (role, by_hand) in IRRADIANCE_COLUMNS.into_iter().zip(by_hand) {
        let wanted = choice(options, role).filter(|wanted| !wanted.is_empty());
        by_hand.map(|at| crate::power::check_not_power(&layout.headers[at], role)).transpose()?;
        if by_hand.is_some() || wanted.is_some_and(|wanted| wanted.eq_ignore_ascii_case("none")) {
            found.extend(by_hand.map(|at| (at, role.to_string())));
            continue;
        }
        let mut fitting: Vec<_> = meanings.iter().filter(|(_, _, (name, _))| *name == role).collect();
        // A bare "direct" may be on the horizontal.
        fitting.sort_by_key(|&&(at, header, (_, fit))| {
            (is_text(layout, at), is_raw_signal(header), fit, !header.has("normal dni"))
        });
        let Some(&&(at, header, (_, fit))) = fitting.first() else { continue };
        if is_raw_signal(header) {
            let unit = if header.unit.is_empty() { String::new() } else { format!(" ({})", header.unit) };
            let cause = format!("{} holds a sensor's raw signal{unit}, not W/m².", quoted(&header.text));
            if role == "ghi" {
                let way_out = "Divide it by the sensor's sensitivity, or choose the GHI column if its unit is wrong.";
                return Err(ReadError::new(format!("{cause} {way_out}")).resolved_by("ghi-column"));
            }
            warnings.push(format!("{cause} It was left out."));
            continue;
        }
        let rival = fitting.get(1).filter(|(_, _, (_, other))| *other == fit || fit == Fit::Instrument);
        if fit == Fit::Loose && rival.is_some() {
            continue;
        }
        let doubt = match (wanted, rival) {
            (Some(wanted), _) => Some(format!(", since there is no column {}", quoted(wanted))),
            (None, Some((_, other, _))) => Some(format!(" rather than {}", quoted(&other.text))),
            (None, None) => (fit >= Fit::Loose).then(String::new),
        };
        if let Some(doubt) = doubt {
            let (meaning, flag) =
                (role.to_ascii_uppercase().replace("_CLEAR", " under a clear sky"), role.replace('_', "-"));
            let header = quoted(&header.text);
            warnings
                .push(format!("Took {header} for {meaning}{doubt}; another column can be chosen (--{flag}-column)."));
        }
        found.push((at, role.into()));
    }
    Ok(found)
}
