//! What the model has learnt: which parameters matter, and slices through the answer.

use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, vec};

use super::html::{self, Cell};
use super::{Measure, Subject, shown};
use crate::base::error::Error;
use crate::problem::parameter::{Kind, Parameter};
use crate::report::canvas::{ALERT, Canvas, FAINT, INK, Point, Scale, fidelity_colour, listed};
use crate::search::Search;

const SIZE: Point = (204.0, 170.0);
const ACROSS: (f64, f64) = (46.0, 192.0);
const UPRIGHT: (f64, f64) = (128.0, 10.0);
const BAND: &str = "#dde0f2";

/// The most points of a slice.
const STEPS: usize = 41;

/// A 95% interval is this many standard errors to each side.
const INTERVAL: f64 = 1.96;

/// The most parameters in the table, and the most that are sliced. Those that matter most are taken.
const MOST_LISTED: usize = 40;
const MOST_SLICED: usize = 8;

/// The letters of a category's label that fit across a slice.
const LABEL_ROOM: usize = 26;

/// A parameter's value, and there the low end of the interval, the mean and the high end.
type Slice = Vec<(f64, [f64; 3])>;

pub(super) fn write(page: &mut String, subject: &Subject<'_>, search: &mut Search<'_, f64>, best: &[f64]) {
    let (mut modelled, mut fault) = (Vec::new(), None);
    for measure in subject.deciding() {
        let mut shares = vec![0.0; best.len()];
        match search.importance(measure.quantity, &mut shares) {
            Ok(()) => modelled.push((measure, shares)),
            Err(error) => fault = Some(error),
        }
    }
    if let (true, Some(fault)) = (modelled.is_empty(), fault) {
        return html::heading(
            page,
            "Which parameters matter",
            &format!("This and the slices cannot be shown: {fault}."),
        );
    }
    let weight = |index: usize| modelled.iter().map(|(_, shares)| shares[index]).fold(0.0, f64::max);
    let is_free = |&index: &usize| subject.parameters[index].lower() < subject.parameters[index].upper();
    let mut order: Vec<usize> = (0..best.len()).filter(is_free).collect();
    order.sort_by(|&one, &other| weight(other).total_cmp(&weight(one)));
    let only = |most: usize| match order.len() {
        count if count > most => format!(" These are the {most} of {count} parameters that matter most."),
        _ => String::new(),
    };

    let note = format!("Each parameter's share of the model's variation in an output.{}", only(MOST_LISTED));
    html::heading(page, "Which parameters matter", &note);
    let row = |&index: &usize| {
        let bars = modelled
            .iter()
            .map(move |(_, shares)| Cell::bar(shares[index], &format!("{:.0}%", 100.0 * shares[index])));
        [Cell::text(subject.parameters[index].name().unwrap_or_default())].into_iter().chain(bars)
    };
    let titles = ["parameter"].into_iter().chain(modelled.iter().map(|(measure, _)| measure.name.as_str()));
    html::table(page, titles, order.iter().take(MOST_LISTED).map(row));

    let note = "The model at full fidelity as one parameter leaves the answer, with its 95% interval.";
    let limits =
        if modelled.iter().any(|(one, _)| one.limits.is_limited()) { " Red lines are limits." } else { "" };
    html::heading(page, "Slices through the answer", &format!("{note}{limits}{}", only(MOST_SLICED)));
    order.truncate(MOST_SLICED);
    order.sort_unstable();
    for (measure, _) in &modelled {
        html::element(page, "h3", "", &measure.name);
        let slices =
            order.iter().map(|&index| slice(search, measure, &subject.parameters[index], index, best));
        match slices.collect::<Result<Vec<_>, _>>() {
            Ok(slices) => {
                write_slices(page, subject, measure, order.iter().copied().zip(slices).collect(), best)
            }
            Err(error) => html::element(page, "p", "faint", &error.to_string()),
        }
    }
}

fn scale_of(parameter: &Parameter<'_, f64>) -> Scale {
    let (lower, upper) = (parameter.lower(), parameter.upper());
    match parameter.kind() {
        Kind::Log | Kind::LogInteger if upper >= 10.0 * lower => Scale::log((lower, upper), ACROSS),
        Kind::Categorical => Scale::new((lower - 0.5, upper + 0.5), ACROSS),
        _ => Scale::new((lower, upper), ACROSS),
    }
}

fn slice(
    search: &mut Search<'_, f64>,
    measure: &Measure<'_>,
    parameter: &Parameter<'_, f64>,
    index: usize,
    best: &[f64],
) -> Result<Slice, Error> {
    let scale = scale_of(parameter);
    let places = (0..STEPS).map(|step| scale.value_at(step as f64 / (STEPS - 1) as f64)).chain([best[index]]);
    let places = places.map(|x| if parameter.is_whole() { x.round() } else { x });
    let mut places: Vec<f64> = places.map(|x| x.clamp(parameter.lower(), parameter.upper())).collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    let mut x = best.to_vec();
    let predict = |place: f64| {
        x[index] = place;
        let prediction = search.predict(measure.quantity, &x, 1.0)?;
        Ok((place, [-INTERVAL, 0.0, INTERVAL].map(|errors| prediction.mean + errors * prediction.std_error)))
    };
    places.into_iter().map(predict).collect()
}

/// One output's slices share an axis, so that their slopes can be compared.
fn write_slices(
    page: &mut String,
    subject: &Subject<'_>,
    measure: &Measure<'_>,
    slices: Vec<(usize, Slice)>,
    best: &[f64],
) {
    let limits = [measure.limits.lower(), measure.limits.upper()];
    let points = || slices.iter().flat_map(|(_, slice)| slice).map(|(_, point)| *point);
    let means = || points().map(|[_, mean, _]| mean).chain(limits).filter(|mean| mean.is_finite());
    let (Some(low), Some(high)) = (means().reduce(f64::min), means().reduce(f64::max)) else { return };
    // A wide interval may leave the picture, and must not flatten the means.
    let room = (high - low) / 4.0;
    let range =
        points().fold((low, high), |(least, most), [below, _, above]| (least.min(below), most.max(above)));
    let upright =
        Scale::new((range.0.max(low - room) - room / 5.0, range.1.min(high + room) + room / 5.0), UPRIGHT);
    *page += "<div>\n";
    for (index, slice) in &slices {
        let parameter = &subject.parameters[*index];
        let (name, across) = (parameter.name().unwrap_or_default(), scale_of(parameter));
        *page += &Canvas::picture(SIZE, &format!("{} against {name}", measure.name), |canvas| {
            canvas.upright_axis(&upright, ACROSS, "");
            let pixels: Slice =
                slice.iter().map(|(x, point)| (across.at(*x), point.map(|y| upright.at(y)))).collect();
            if parameter.kind() == Kind::Categorical {
                draw_choices(canvas, parameter, slice, &pixels);
            } else {
                draw_curve(canvas, &pixels);
                canvas.level_axis(&across, UPRIGHT.0, name);
            }
            for y in limits.iter().filter(|limit| limit.is_finite()).map(|&limit| upright.at(limit)) {
                canvas.line(&[(ACROSS.0, y), (ACROSS.1, y)], ALERT, 1.0);
            }
            if let Some((_, &(x, [_, mean, _]))) =
                slice.iter().zip(&pixels).find(|((x, _), _)| *x == best[*index])
            {
                canvas.dot((x, mean), 4.5, INK);
            }
        })
        .replace('\n', "");
    }
    *page += "</div>\n";
}

fn draw_curve(canvas: &mut Canvas, pixels: &Slice) {
    let curve = |which: usize| pixels.iter().map(move |(x, point)| (*x, point[which]));
    let outline: Vec<Point> = curve(0).chain(curve(2).rev()).collect();
    canvas.put(format_args!(r#"<polygon points="{}" fill="{BAND}"/>"#, listed(&outline)));
    canvas.line(&curve(1).collect::<Vec<_>>(), &fidelity_colour(1.0), 1.5);
}

fn draw_choices(canvas: &mut Canvas, parameter: &Parameter<'_, f64>, slice: &Slice, pixels: &Slice) {
    for ((choice, _), &(x, [low, mean, high])) in slice.iter().zip(pixels) {
        canvas.line(&[(x, low), (x, high)], BAND, 9.0);
        canvas.dot((x, mean), 2.5, &fidelity_colour(1.0));
        let label: String = shown(parameter, *choice).chars().take(LABEL_ROOM / slice.len()).collect();
        canvas.text((x, UPRIGHT.0 + 17.0), "middle", FAINT, &label);
    }
    canvas.line(&[(ACROSS.0, UPRIGHT.0), (ACROSS.1, UPRIGHT.0)], FAINT, 1.0);
    let middle = (ACROSS.0 + ACROSS.1) / 2.0;
    canvas.text((middle, UPRIGHT.0 + 34.0), "middle", FAINT, parameter.name().unwrap_or_default());
}
