//! The derivatives of a segment against finite differences.

use super::mesh::discretize::{Fidelity, Segment, flow};
use super::mesh::hold::Hold;
use super::mesh::iterate::{Iterate, Node, State};
use super::mesh::trace::Piece;
use super::region::nonlinearity::{directional_index, tensor};
use super::region::trust_region::Index;
use crate::dynamics::Coordinates;
use crate::formulation::options::Linearization;
use crate::formulation::{Formulation, IndependentVariable};
use crate::problem::Problem;
use approx::assert_abs_diff_eq;

const STEP: f64 = 1e-5;
const TIGHT: f64 = 1e-13;

/// Runs `check` on a powered segment under J2, in each form that SCvx can take.
fn for_each_form(check: impl Fn(&Formulation, [Node; 2])) {
    let problem = Problem::open("gto-geo-j2", &[("spacecraft.thrust_n", "10")]).unwrap();
    let elements = [0.8, 0.2, -0.1, 0.1, 0.05, 0.7];
    let forms = [
        (Coordinates::Equinoctial, IndependentVariable::Longitude, elements),
        (Coordinates::Equinoctial, IndependentVariable::Time, elements),
        (Coordinates::Cartesian, IndependentVariable::Time, Coordinates::Equinoctial.cartesian_of(&elements)),
    ];
    for (coordinates, independent, state) in forms {
        let node = |at: f64, control: [f64; 4]| Node { control: control.into(), ..Node::new(at, &state, -0.01) };
        check(
            &Formulation::new(&problem.mission, coordinates, independent),
            [node(0.3, [0.3, 0.8, -0.2, 0.9]), node(0.9, [-0.4, 0.5, 0.3, 0.8])],
        );
    }
}

fn moved(mut nodes: [Node; 2], step: f64, field: impl Fn(&mut [Node; 2]) -> &mut f64) -> [Node; 2] {
    *field(&mut nodes) += step;
    nodes
}

fn difference(formulation: &Formulation, nodes: [Node; 2], field: impl Fn(&mut [Node; 2]) -> &mut f64) -> State {
    let [above, below] = [STEP, -STEP].map(|step| {
        let [from, to] = moved(nodes, step, &field);
        State::from(
            flow(
                formulation,
                from.state.into(),
                &Hold::<f64>::between(&from, &to),
                &Piece::WHOLE,
                Fidelity::exact(TIGHT),
            )
            .unwrap(),
        )
    });
    (above - below) / (2.0 * STEP)
}

#[test]
fn transition_and_convolution_matrices_match_differences() {
    for_each_form(|formulation, nodes| {
        let segment = Segment::between(formulation, &nodes, Fidelity::exact(TIGHT)).unwrap();
        for i in 0..7 {
            let expected = difference(formulation, nodes, |nodes| &mut nodes[0].state[i]);
            assert_abs_diff_eq!(State::from(segment.transition.column(i)), expected, epsilon = 1e-7);
        }
        for side in 0..2 {
            assert_abs_diff_eq!(
                segment.shift[side],
                difference(formulation, nodes, |nodes| &mut nodes[side].at),
                epsilon = 1e-7
            );
            for i in 0..4 {
                let expected = difference(formulation, nodes, |nodes| &mut nodes[side].control[i]);
                assert_abs_diff_eq!(State::from(segment.convolution[side].column(i)), expected, epsilon = 1e-8);
            }
        }
    });
}

#[test]
fn the_tensor_matches_differences_of_the_transition_matrix() {
    for_each_form(|formulation, nodes| {
        let slices = tensor(formulation, &nodes[0], &nodes[1], TIGHT).unwrap().1;
        for (i, slice) in slices.iter().enumerate() {
            let [above, below] = [STEP, -STEP].map(|step| {
                let [from, to] = moved(nodes, step, |nodes| &mut nodes[0].state[i]);
                Segment::between(formulation, &[from, to], Fidelity::exact(TIGHT)).unwrap().transition
            });
            assert_abs_diff_eq!(
                *slice,
                ((above - below) / (2.0 * STEP)).fixed_view::<6, 6>(0, 0).into_owned(),
                epsilon = 1e-5
            );
        }
    });
}

#[test]
fn the_tensor_index_approximates_the_sampled_one() {
    for_each_form(|formulation, [from, to]| {
        let [exact, sampled] = [Index::Tensor, Index::Sampled]
            .map(|index| directional_index(formulation, &from, &to, index, &[1.0; 6]).unwrap());
        assert!(exact.iter().any(|&index| index > 0.05));
        (0..6).for_each(|i| assert_abs_diff_eq!(sampled[i], exact[i], epsilon = 0.06 * exact[i] + 1e-3));
    });
}

#[test]
fn dropping_the_thrusts_gradient_changes_the_transition_matrix_and_not_the_flow() {
    for_each_form(|formulation, [from, to]| {
        let [exact, rough] = [Linearization::Exact, Linearization::DriftOnly].map(|linearization| {
            Segment::between(formulation, &[from, to], Fidelity { tolerance: TIGHT, linearization }).unwrap()
        });
        assert_abs_diff_eq!(exact.defect, rough.defect, epsilon = 1e-11);
        // In Cartesian coordinates B is constant.
        let difference = (exact.transition - rough.transition).amax();
        assert_eq!(difference > 1e-6, formulation.coordinates == Coordinates::Equinoctial, "{difference}");
    });
}

/// One segment in bang-bang form over a whole revolution, with two burns.
fn revolution(formulation: &Formulation) -> Iterate {
    let boundary = formulation.place(formulation.mission.first_parameters([0.1, 50.0]), [0.0; 2]);
    let (first, state) = formulation.end(0, &boundary);
    let node = |at: f64, direction: [f64; 3], weight: f64| {
        let mut node = Node { weight, ..Node::new(at, &state, -0.01) };
        node.point_along(&direction);
        node
    };
    let mut nodes = vec![node(first + 0.2, [0.3, 0.8, -0.2], 1.0), node(first + 6.4, [-0.4, 0.5, 0.3], 0.6)];
    nodes[1].state[5] += 50.0;
    Iterate {
        nodes,
        switches: Some([0.2, 2.0, 2.5, 6.4].map(|at| first + at).to_vec()),
        boundary,
        directions: Vec::new(),
        is_steered: false,
    }
}

#[test]
fn switches_turns_and_edges_have_the_derivatives_of_differences() {
    let eclipses = [("spacecraft.thrust_mn", "3000"), ("departure.epoch", "2030-03-12")];
    let coast = [("transfer.time_of_flight_days", "[300, 900]"), ("transfer.coast_after_departure_days", "50")];
    for (name, changes) in [("gto-geo-eclipses", &eclipses), ("earth-mars-2033", &coast)] {
        let problem = Problem::open(name, changes).unwrap();
        let (formulation, fidelity) = (&problem.formulation(), Fidelity::exact(TIGHT));
        let iterate = revolution(formulation);
        let segment = Segment::new(formulation, &iterate, 0, fidelity).unwrap();
        assert!(!segment.edges.is_empty() && segment.switches.iter().any(|switch| switch.index == 1), "{name}");
        let check = |expected: State, change: &dyn Fn(&mut Iterate, f64)| {
            let [above, below] = [STEP, -STEP].map(|step| {
                let mut moved = iterate.clone();
                change(&mut moved, step);
                Segment::new(formulation, &moved, 0, fidelity).unwrap().defect
            });
            assert_abs_diff_eq!((above - below) / (2.0 * STEP), expected, epsilon = 1e-6 * expected.amax().max(1.0));
        };
        for i in 0..7 {
            // The time of the first node is also the date of departure.
            let by_date = segment.by_dates[0] * f64::from(i == 5);
            check(segment.transition.column(i) + by_date, &|moved, step| moved.nodes[0].state[i] += step);
        }
        for switch in segment.switches.iter().filter(|switch| [1, 2].contains(&switch.index)) {
            check(switch.effect, &|moved, step| moved.switches.as_mut().unwrap()[switch.index] += step);
        }
        for (side, turn) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            check(segment.convolution[side].column(turn).into(), &|moved, step| {
                let node = &mut moved.nodes[side];
                node.point_along(&std::array::from_fn(|i| node.control[i] + step * node.tangents()[turn][i]));
            });
        }
    }
}
