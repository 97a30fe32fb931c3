//! `report.html`, one page that needs no network, and its figures as SVG files.

use super::burns::burn_table;
use super::constraints::{constraint_table, goal, sentences};
use super::elements::{element_table, has_mean_elements};
use super::end_orbits::end_orbits;
use super::phases::{phase_table, phases};
use super::plot::{self, Figure, escape};
use super::scene::Scene;
use super::station::Station;
use super::stops::{alternative_table, stop_table};
use super::summary::figures;
use super::table::Table;
use super::view;
use crate::astro::dates;
use crate::solve::solution::{Solution, Status};
use crate::study::{Kind, Study};
use crate::trajectory::path::Sample;

/// A longer table starts folded, and none shows more rows than the second number.
const OPEN_ROWS: usize = 30;
const MAX_ROWS: usize = 4000;
pub const FILE: &str = "report.html";

pub struct Page<'a> {
    title: &'a str,
    /// The class and the word of the verdict, and a sentence on it.
    verdict: Option<(&'a str, String, &'a str)>,
    notes: &'a [String],
    /// Sentences that follow the facts.
    remarks: Vec<String>,
    facts: Vec<(&'a str, String)>,
    figures: Vec<Figure>,
    scene: Option<Scene>,
    tables: Vec<(&'a str, Table)>,
}

impl Page<'_> {
    /// The page and its figures, as named files.
    pub fn files(self) -> Vec<(String, String)> {
        let figures: Vec<_> =
            self.figures.iter().map(|figure| (format!("{}.svg", figure.name), figure.svg.clone())).collect();
        [figures, vec![(FILE.into(), self.html())]].concat()
    }

    pub fn html(self) -> String {
        let title = escape(self.title);
        let verdict = self
            .verdict
            .iter()
            .map(|(class, word, why)| format!("<p><span class=\"verdict {class}\">{word}</span>{}</p>", prose(why)));
        let notes = self.notes.iter().map(|note| format!("<p class=\"note\">{}</p>", prose(note)));
        let facts = self.facts.iter().map(|(label, value)| {
            format!("<div><dt>{}</dt><dd>{}</dd></div>", escape(&label.replace('_', " ")), prose(value))
        });
        let mut figures: Vec<_> = self
            .figures
            .iter()
            .map(|figure| {
                let class = if figure.is_wide { " class=\"wide\"" } else { "" };
                format!("<figure{class}><figcaption>{}</figcaption>{}</figure>", escape(&figure.title), figure.svg)
            })
            .collect();
        if self.scene.is_some() {
            figures.insert(1, "<figure><figcaption>Drag to turn</figcaption><canvas id=\"view\" tabindex=\"0\" aria-label=\"The trajectory in three dimensions\"></canvas></figure>".into());
        }
        let script = self.scene.iter().map(view::script);
        format!(
            "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\
             <link rel=\"icon\" href=\"data:,\"><title>{title}</title><style>{}</style></head>\n\
             <body><h1>{title}</h1>{}<dl>{}</dl>{}\n<div class=\"figures\">{}</div>\n{}{}</body></html>\n",
            include_str!("report.css"),
            verdict.chain(notes).collect::<String>(),
            facts.collect::<String>(),
            self.remarks.iter().map(|remark| format!("<p>{}</p>", escape(remark))).collect::<String>(),
            figures.concat(),
            self.tables.into_iter().filter(|table| !table.1.rows.is_empty()).map(section).collect::<String>(),
            script.collect::<String>(),
        )
    }
}

/// Text as HTML in which no line ends at a hyphen of a date.
fn prose(text: &str) -> String {
    let shown = |word: &str| match dates::parse_reading(word.trim_end_matches(['.', ',', ';', ':'])) {
        Ok(_) if word.contains('-') => format!("<span class=\"date\">{}</span>", escape(word)),
        _ => escape(word),
    };
    Vec::from_iter(text.split(' ').map(shown)).join(" ")
}

fn section((title, table): (&str, Table)) -> String {
    let (count, table) = (table.rows.len(), table.abridged(MAX_ROWS));
    let classes: Vec<_> =
        (0..table.header.len()).map(|column| if table.is_text(column) { " class=\"text\"" } else { "" }).collect();
    let line = |tag: &str, cells: Vec<String>| {
        format!(
            "<tr>{}</tr>\n",
            cells
                .iter()
                .zip(&classes)
                .map(|(cell, class)| format!("<{tag}{class}>{}</{tag}>", escape(cell)))
                .collect::<String>()
        )
    };
    let head = line("th", table.header.iter().map(|name| name.replace('_', " ")).collect());
    let body: String = table.rows.iter().map(|row| line("td", row.iter().map(|cell| cell.shown()).collect())).collect();
    format!(
        "<details{}><summary>{title} ({count})</summary><div class=\"table\"><table>{head}{body}</table></div></details>",
        if count <= OPEN_ROWS { " open" } else { "" }
    )
}

/// The report of a solution, from the samples of its flight.
pub fn of_solution<'a>(solution: &'a Solution, samples: &[Sample]) -> Page<'a> {
    let mission = &solution.problem.mission;
    let class = match solution.status {
        Status::Optimal => "good",
        Status::Feasible => "fair",
        Status::NotFound | Status::Estimate => "bad",
    };
    let why = solution.reason.as_deref().unwrap_or("It flies, and was checked to be a local optimum.");
    let phases = phases(solution);
    let scene = solution.trajectory.as_ref().map(|trajectory| Scene::new(mission, samples, trajectory, &phases));
    let flown = scene.iter().zip(&solution.trajectory).flat_map(|(scene, trajectory)| {
        let station = Station::of(mission, samples, trajectory.delay_s);
        plot::trajectory::figures(scene.seen_from_its_pole(mission, samples).as_ref().unwrap_or(scene))
            .into_iter()
            .chain(phases.iter().filter_map(|phase| plot::trajectory::spiral(phase, trajectory)).flatten())
            .chain(station.as_ref().map(plot::station::figures).unwrap_or_default())
            .chain(plot::constraints::figures(solution, samples))
            .chain(plot::solution::histories(solution, samples, &phases))
    });
    let nonlinearity = solution.scvx.iter().flat_map(|scvx| &scvx.nonlinearity);
    let nonlinearity = nonlinearity.flat_map(|own| plot::nonlinearity::figures(&solution.problem.formulation(), own));
    let ends = samples.first().zip(samples.last()).filter(|_| has_mean_elements(mission));
    let departure = solution.epochs().map(|epochs| epochs[0]);
    let elements = ends.map(|(first, last)| ("Elements", element_table(mission, [first, last])));
    Page {
        title: solution.problem.name(),
        verdict: Some((class, solution.status.to_string(), why)),
        notes: &solution.notes,
        remarks: sentences(solution),
        facts: [
            goal(solution),
            solution.flight.iter().flat_map(figures).collect(),
            solution.dates(),
            end_orbits(solution),
            solution.frame(),
            solution.workings(),
        ]
        .concat(),
        figures: flown.chain(plot::solution::convergence(solution)).chain(nonlinearity).collect(),
        tables: elements
            .into_iter()
            .chain([("Phases", phase_table(&phases))])
            .chain(solution.flight.iter().map(|flight| ("Constraints", constraint_table(&flight.constraints))))
            .chain(solution.flight.iter().map(|flight| ("Stops", stop_table(&flight.stops))))
            .chain([("Other tours, estimated and not flown", alternative_table(&solution.alternatives))])
            .chain(solution.flight.iter().map(|flight| ("Burns", burn_table(&flight.burns, departure))))
            .collect(),
        scene,
    }
}

pub fn of_study(study: &Study) -> Page<'_> {
    let (class, word) = if study.passed { ("good", "agree") } else { ("bad", "differ") };
    let (main, details) = match study.kind {
        Kind::Validation => ("Meshes", Some("Switches")),
        Kind::Sweep => ("Points", None),
        Kind::Shooting | Kind::TrustRegion => ("Summary", Some("Runs")),
    };
    Page {
        title: &study.title,
        verdict: (study.kind == Kind::Validation).then(|| (class, word.into(), "SCvx beside the indirect optimum.")),
        notes: &[],
        remarks: Vec::new(),
        facts: study.figures(),
        figures: plot::study::figures(study),
        scene: None,
        tables: [(main, study.shown(&study.rows))]
            .into_iter()
            .chain(details.map(|title| (title, study.shown(&study.details))))
            .collect(),
    }
}
