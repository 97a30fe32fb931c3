//! Prints the tables of this folder's README: `cargo run --release --example reproduce [TABLE...]`.

mod lunar;
mod shapes;
mod values;

use ionarc::{Method, Problem, Settings, ShootingPlan, TrustRegionPlan};
use serde::Deserialize;

/// The starts of a row, shared among its ranges and rounded up.
const STARTS: usize = 100;

#[derive(Deserialize)]
struct Published {
    value: Vec<values::Value>,
    pooled_sizes: Vec<f64>,
    rate: Vec<Rate>,
    iterations: Vec<Iterations>,
}

#[derive(Deserialize)]
struct Rate {
    source: String,
    problem: String,
    set: Vec<(String, String)>,
    combination: [String; 4],
    ranges: Option<Vec<[f64; 2]>>,
    mass_range: [f64; 2],
    length_km: f64,
    published: f64,
}

#[derive(Deserialize)]
struct Iterations {
    problem: String,
    preset: String,
    published: [usize; 2],
}

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The time limit of each transfer to the Moon. The last two would go on gaining for far longer.
const LUNAR_LIMITS_S: [u64; 4] = [60, 30, 75, 330];

fn main() -> Outcome {
    let (published, wanted): (Published, Vec<_>) =
        (toml::from_str(values::PUBLISHED)?, std::env::args().skip(1).collect());
    let names = ["values", "rates", "iterations", "shapes", "lunar"];
    for name in if wanted.is_empty() { names.to_vec() } else { wanted.iter().map(String::as_str).collect() } {
        match name {
            "values" => print_values(&published),
            "rates" => print_rates(&published),
            "iterations" => print_iterations(&published),
            "shapes" => print_shapes(),
            "lunar" => print_lunar(),
            _ => Err(format!("the tables are {}", names.join(", ")).into()),
        }?;
    }
    Ok(())
}

fn print_values(published: &Published) -> Outcome {
    println!("| case | source | published | ours | difference | tolerance |\n|---|---|--:|--:|--:|--:|");
    for value in &published.value {
        let (ours, tolerance) = (value.ours()?, value.tolerance.map_or("-".into(), |tolerance| tolerance.to_string()));
        println!(
            "| {} | {} | {} | {ours:.4} | {:+.4} | {tolerance} |",
            value.name,
            value.source,
            value.published,
            ours - value.published
        );
    }
    Ok(())
}

fn print_rates(published: &Published) -> Outcome {
    println!(
        "\n| problem | coordinates, smoothing, Jacobian, start | source | published % | ours % | at the best % |\n|---|---|---|--:|--:|--:|"
    );
    for rate in &published.rate {
        let mut plan = ShootingPlan::default();
        [plan.coordinates, plan.smoothing, plan.jacobian, plan.start] = rate.combination.clone().map(|name| vec![name]);
        let ranges = rate.ranges.clone().unwrap_or(published.pooled_sizes.iter().map(|&size| [0.0, size]).collect());
        plan.runs = STARTS.div_ceil(ranges.len());
        let [mut converged, mut best] = [0.0; 2];
        for (seed, range) in (0..).zip(&ranges) {
            let drawn = [
                ("indirect.start_range", format!("{range:?}")),
                ("indirect.start_mass_range", format!("{:?}", rate.mass_range)),
                ("indirect.start_length_km", rate.length_km.to_string()),
            ];
            let set: Vec<_> = rate.set.iter().cloned().chain(drawn.map(|(key, value)| (key.into(), value))).collect();
            let mut settings = Settings::default();
            settings.seed = seed;
            let study = ionarc::bench_shooting(&[values::open(&rate.problem, &set)?], &plan, &settings)?;
            let percent = |key: &str| 100.0 * study.rows[0].number(key).unwrap_or(0.0) / ranges.len() as f64;
            (converged, best) = (converged + percent("converged"), best + percent("at_best"));
        }
        println!(
            "| {} | {} | {} | {} | {converged:.0} | {best:.0} |",
            rate.problem,
            rate.combination.join(", "),
            rate.source,
            rate.published
        );
    }
    Ok(())
}

fn print_iterations(published: &Published) -> Outcome {
    println!(
        "\n| problem | nonlinearity index | published iterations | ours | gap to the optimum |\n|---|---|--:|--:|---|"
    );
    for case in &published.iterations {
        let mut plan = TrustRegionPlan::default();
        plan.variants = vec!["tensor-index".into(), "ratio".into()];
        let study = ionarc::bench_trust_region(
            &[Problem::open(&case.problem, &[("scvx.preset", &case.preset)])?],
            &plan,
            &Settings::default(),
        )?;
        for ((run, published), index) in study.details.iter().zip(case.published).zip(["with", "without"]) {
            let gap =
                run.number("gap").map_or(run.text("failure").unwrap_or_default().into(), |gap| format!("{gap:.1e}"));
            println!(
                "| {} | {index} | {published} | {} | {gap} |",
                case.problem,
                run.number("iterations").unwrap_or(0.0)
            );
        }
    }
    Ok(())
}

fn print_shapes() -> Outcome {
    println!("\n| shape | published delta-v | ours | peak throttle | our optimum |\n|---|--:|--:|--:|--:|");
    for case in shapes::cases()? {
        let [shape, optimum] = case.solve()?.map(|solution| solution.flight);
        let shown = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.4}"));
        let [ours, optimum] = [&shape, &optimum].map(|flight| shown(flight.as_ref().map(|flight| flight.delta_v_km_s)));
        println!(
            "| {} | {} | {ours} | {} | {optimum} |",
            case.name,
            shown(case.published_km_s),
            shown(shape.map(|flight| flight.peak_throttle))
        );
    }
    Ok(())
}

fn print_lunar() -> Outcome {
    println!(
        "\n| limit (m/s²) | published days | ours | published revolutions | ours | shape (km/s) | after SCvx | status | seconds |"
    );
    println!("|--:|--:|--:|--:|--:|--:|--:|---|--:|");
    let mut shaped = Settings::default();
    shaped.method = Method::Shape;
    for (case, seconds) in lunar::cases()?.into_iter().zip(LUNAR_LIMITS_S) {
        let mut limited = Settings::default();
        limited.time_limit = Some(std::time::Duration::from_secs(seconds));
        let [shape, best] = [&shaped, &limited].map(|settings| ionarc::solve(&case.problem()?, settings));
        let (shape, best) = (shape?, best?);
        let [escape, arc, capture] = shape.shape.and_then(|shape| shape.phases).ok_or("no shape was found")?;
        let [ours, published] = [[escape.days, arc.days, capture.days], case.days]
            .map(|days| days.map(|days| format!("{days:.2}")).join(" + "));
        let [from, to] = [&shape, &best].map(|solution| {
            solution.flight.as_ref().map_or("-".into(), |flight| format!("{:.4}", flight.delta_v_km_s))
        });
        println!(
            "| {} | {published} | {ours} | {} + {} | {:.1} + {:.1} | {from} | {to} | {} | {:.0} |",
            case.acceleration_m_s2,
            case.revolutions[0],
            case.revolutions[1],
            escape.revolutions,
            capture.revolutions,
            best.status,
            best.timing.total
        );
    }
    Ok(())
}
