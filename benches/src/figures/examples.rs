//! The pictures of the C and C++ examples, drawn from rows that those print.

use super::canvas::{Canvas, FAINT, INK, Scale};
use crate::Outcome;

/// A line of text, whose cells are parted by tabs.
struct Row<'t> {
    kind: &'t str,
    label: &'t str,
    numbers: Vec<f64>,
}

/// The rows of each panel. A panel starts with a row of the kind `first`.
fn panels<'t>(text: &'t str, first: &str) -> Outcome<Vec<(Row<'t>, Vec<Row<'t>>)>> {
    let mut panels: Vec<(Row, Vec<Row>)> = Vec::new();
    for line in text.lines() {
        let mut cells = line.split('\t');
        let (kind, label) = (cells.next().unwrap_or_default(), cells.next().unwrap_or_default());
        let numbers =
            cells.map(str::parse).collect::<Result<_, _>>().map_err(|error| format!("{line}: {error}"))?;
        let row = Row { kind, label, numbers };
        match panels.last_mut() {
            _ if kind == first => panels.push((row, Vec::new())),
            Some((_, rows)) => rows.push(row),
            None => break,
        }
    }
    if panels.is_empty() { Err(format!("the first row must be a {first}").into()) } else { Ok(panels) }
}

fn numbers<const COUNT: usize>(row: &Row) -> Outcome<[f64; COUNT]> {
    row.numbers[..].try_into().map_err(|_| format!("a {} row must have {COUNT} numbers", row.kind).into())
}

/// From `hall` rows with a length, a width and the robot's radius; `pillar` rows with a centre and a radius; and `trip`
/// rows with a path. All are in metres.
pub fn robot(text: &str) -> Outcome<String> {
    const PIXELS_PER_METRE: f64 = 90.0;
    const MARGIN: f64 = 16.0;
    const CAPTION: f64 = 28.0;
    const PENS: [(&str, f64); 4] = [("#0059b3", 3.0), ("#e69f00", 1.6), ("#222222", 1.0), ("#cc79a7", 1.6)];

    let panels = panels(text, "hall")?;
    let [length, width, radius] = numbers(&panels[0].0)?.map(|metres| metres * PIXELS_PER_METRE);
    let pitch = CAPTION + width + MARGIN;
    let draw = |canvas: &mut Canvas, rows: &[Row]| {
        let trips: Vec<_> = rows.iter().filter(|row| row.kind == "trip").collect();
        canvas.rectangle((0.0, 0.0), (length, width), "#f4f5f7");
        for pillar in rows.iter().filter(|row| row.kind == "pillar") {
            let [x, y, radius] = numbers(pillar)?.map(|metres| (metres * PIXELS_PER_METRE).round());
            canvas.dot((x, y), radius, "#9aa3af");
        }
        // A pillar may stand partly in a wall.
        canvas.rectangle((0.0, -CAPTION), (length, CAPTION), "#fff");
        canvas.rectangle((0.0, width), (length, pitch - width), "#fff");
        [0.0, width].into_iter().for_each(|y| canvas.line(&[(0.0, y), (length, y)], FAINT, 2.0));
        canvas.dot((0.0, width / 2.0), radius.round(), INK);
        for (index, (trip, &(colour, thickness))) in trips.iter().zip(PENS.iter().cycle()).enumerate() {
            let path = trip
                .numbers
                .chunks_exact(2)
                .map(|pair| (pair[0] * PIXELS_PER_METRE, pair[1] * PIXELS_PER_METRE));
            let left = length * index as f64 / trips.len() as f64;
            canvas.line(&path.collect::<Vec<_>>(), colour, thickness);
            canvas.line(&[(left, -14.0), (left + 30.0, -14.0)], colour, thickness);
            canvas.heading((left + 38.0, -9.0), trip.label);
        }
        Ok(())
    };
    let size = (length + 2.0 * MARGIN, pitch * panels.len() as f64);
    let mut drawn: Outcome = Ok(());
    let picture =
        Canvas::picture(size, "Paths that the planners drove among pillars, and their costs", |canvas| {
            for (index, (_, rows)) in panels.iter().enumerate() {
                canvas.panel((MARGIN, CAPTION + pitch * index as f64), |canvas| drawn = draw(canvas, rows));
                if drawn.is_err() {
                    return;
                }
            }
        });
    drawn.map(|()| picture)
}

/// From a `workload` row for each panel, and an `ours` or `peer` row for each method, with its mean loss and the standard
/// error of its paired difference from the first.
pub fn workloads(text: &str) -> Outcome<String> {
    const PANEL: (f64, f64) = (430.0, 210.0);
    const AXIS: (f64, f64) = (135.0, 355.0);
    const PITCH: f64 = 20.0;

    let draw = |canvas: &mut Canvas, title: &str, rows: &[Row], losses: &[[f64; 2]]| {
        let ends = || losses.iter().flat_map(|[loss, error]| [loss - error, loss + error]);
        let across = Scale::new((ends().fold(f64::MAX, f64::min), ends().fold(f64::MIN, f64::max)), AXIS);
        canvas.heading((AXIS.0 - 10.0, 1.3 * PITCH), title);
        if let Some(reference) = losses.first().map(|[loss, _]| across.at(*loss)) {
            let bottom = (2 + losses.len()) as f64 * PITCH;
            canvas.line(&[(reference, 2.0 * PITCH), (reference, bottom)], "#b9d3ee", 2.0);
        }
        for (index, (row, &[loss, error])) in rows.iter().zip(losses).enumerate() {
            let (y, colour) =
                ((2.5 + index as f64) * PITCH, if row.kind == "ours" { "#1561ad" } else { FAINT });
            canvas.text((AXIS.0 - 14.0, y + 4.0), "end", INK, row.label);
            canvas.line(&[(across.at(loss - error), y), (across.at(loss + error), y)], colour, 2.0);
            canvas.dot((across.at(loss), y), 4.0, colour);
            canvas.text((AXIS.1 + 55.0, y + 4.0), "end", INK, &format!("{loss:.2}"));
        }
    };
    let panels = panels(text, "workload")?;
    let losses = panels
        .iter()
        .map(|(_, rows)| rows.iter().map(numbers).collect())
        .collect::<Outcome<Vec<Vec<_>>>>()?;
    let size = (2.0 * PANEL.0, panels.len().div_ceil(2) as f64 * PANEL.1 + PITCH);
    Ok(Canvas::picture(size, "Each method's mean loss on the workloads", |canvas| {
        for (index, ((title, rows), losses)) in panels.iter().zip(&losses).enumerate() {
            let corner = ((index % 2) as f64 * PANEL.0, (index / 2) as f64 * PANEL.1);
            canvas.panel(corner, |canvas| draw(canvas, title.label, rows, losses));
        }
        let caption = "Mean loss in fresh evaluations; left is better. \
                       Bars: one standard error of the paired difference from the default.";
        canvas.text((PANEL.0, size.1 - 14.0), "middle", FAINT, caption);
    }))
}
