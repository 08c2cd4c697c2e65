//! Features from the NAM weather model, for each horizon.

use folsom_core::features::nam_forecasts;
use folsom_core::time::Time;
use folsom_core::{NamNode, Range, Table};

use super::{Columns, mean_present, open_index};
use crate::design::TargetBlocks;

/// Horizons on either side that a smoothed feature takes in. The model often has the right cloud at the wrong hour.
const NEIGHBOURS: usize = 2;

/// One quantity: for each horizon, its value at each issue time.
type Leads = Vec<Vec<f32>>;

/// Adds to each horizon's columns the forecasts of the nearest node (`nearest`, the prepared table) and of every
/// other node. Irradiance is divided by the clear sky of the target.
pub fn add(own: &mut [Columns], nearest: &Table, nodes: &[NamNode], range: &Range, targets: &[TargetBlocks]) {
    let times: &[Time] = &nearest.times;
    let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect::<Vec<f32>>();
    let prepared = |stem: &str| -> Leads {
        let column = |target: &TargetBlocks| nearest.column(&format!("nam_{stem}_{}", range.label(target.horizon)));
        targets
            .iter()
            .map(|target| column(target).map_or(vec![f32::NAN; times.len()], |values| narrow(values)))
            .collect()
    };
    let raw = |node: &NamNode, column: &str| -> Leads {
        nam_forecasts(node, column, times, range, &mut |_, value| value)
            .iter()
            .take(targets.len())
            .map(|v| narrow(v))
            .collect()
    };
    let index = |leads: Leads| -> Leads {
        let divided = |(values, target): (Vec<f32>, &TargetBlocks)| {
            values.iter().zip(&target.clear).map(|(&v, &c)| open_index(v * target.scale, c, target.scale)).collect()
        };
        leads.into_iter().zip(targets).map(divided).collect()
    };

    let mut quantities = vec![
        ("NAM GHI kt".to_string(), index(prepared("ghi"))),
        ("NAM DNI kt".to_string(), index(prepared("dni"))),
        ("NAM cloud cover".to_string(), prepared("cc")),
    ];
    let smoothed = quantities.len();
    for (number, node) in (1..).zip(nodes).skip(1) {
        quantities.push((format!("NAM GHI kt, node {number}"), index(raw(node, "dwsw"))));
        quantities.push((format!("NAM cloud cover, node {number}"), raw(node, "cloud_cover")));
    }
    for name in ["precipitation", "rel_humidity"] {
        if let Some(node) = nodes.first().filter(|node| node.files.iter().any(|file| file.table.column(name).is_some()))
        {
            quantities.push((format!("NAM {name}"), raw(node, name)));
        }
    }

    for (horizon, columns) in own.iter_mut().enumerate() {
        for (name, leads) in &quantities {
            columns.add(name, leads[horizon].iter().copied());
        }
        for (name, leads) in &quantities[..smoothed] {
            let near = &leads[horizon.saturating_sub(NEIGHBOURS)..leads.len().min(horizon + NEIGHBOURS + 1)];
            for (span, leads) in [("nearby hours", near), ("whole day", leads)] {
                let means = (0..times.len()).map(|row| mean_present(leads.iter().map(|values| values[row])));
                columns.add(format!("{name}, {span}"), means);
            }
        }
    }
}
