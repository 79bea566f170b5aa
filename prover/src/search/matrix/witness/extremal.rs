//! Finds a complete list of extremal choices: the vertices of the Minkowski sum of the figures.
//! Whenever a point lies outside the cone of the vertices so far, the separating direction leads
//! to a new vertex.

use super::Finding;
use super::figure::{self, Direction, Figure};
use crate::algebra::simplex::{self, Cone};
use crate::algebra::{Exact, Q, Vector, sparse};
use crate::monitor::{Meter, Stop};
use distbisim_certs::Tuple;
use foldhash::HashMap;

struct Vertex {
    picks: Vec<usize>,
    sum: Vector,
}

pub(super) fn search(
    figures: &[Figure<'_>],
    meter: &mut Meter<'_>,
) -> Result<Finding<Vec<Tuple>>, Stop> {
    let size: u64 = figures
        .iter()
        .flat_map(|figure| &figure.points)
        .map(|point| 1 + sparse::cost::<Exact>(point))
        .sum();
    let mut vertices = match vertex(figures, Vec::new()) {
        Ok(first) => vec![first],
        Err(direction) => return Ok(Err(direction)),
    };
    let mut tuples: Vec<Tuple> = Vec::new();
    while tuples.len() < vertices.len() {
        let (apex, mut cones) = (tuples.len(), Vec::new());
        let picks = vertices[apex].picks.clone();
        // The way to each vertex, and by its ray the position and length of one such way.
        let mut ways: Vec<Vector> = Vec::new();
        let mut rays: HashMap<Vector, (u32, Q)> = HashMap::default();
        for (figure, &pick) in figures.iter().zip(&picks) {
            for point in figure.points.iter().filter(|&&point| point != figure.points[pick]) {
                let target = sparse::minus(point, figure.points[pick]);
                let (length, ray) = sparse::ray(&target);
                meter.spend(4 * sparse::cost::<Exact>(&target))?;
                let cone = loop {
                    for other in &vertices[ways.len()..] {
                        meter.spend(1 + 2 * sparse::cost::<Exact>(&other.sum))?;
                        let way = sparse::minus(&other.sum, &vertices[apex].sum);
                        if !way.is_empty() {
                            let (length, ray) = sparse::ray(&way);
                            rays.entry(ray).or_insert((ways.len() as u32, length));
                        }
                        ways.push(way);
                    }
                    if let Some((other, known)) = rays.get(&ray) {
                        break vec![(*other, &length / known)];
                    }
                    match simplex::locate(&target, &ways.iter().collect::<Vec<_>>(), meter)? {
                        Cone::Inside(coefficients) => break coefficients,
                        Cone::Outside(direction) => match vertex(figures, vec![direction]) {
                            Ok(new) => vertices.push(new),
                            Err(direction) => return Ok(Err(direction)),
                        },
                    }
                    meter.spend(4 * size)?;
                };
                cones.push(sparse::to_terms(&cone));
            }
        }
        tuples.push(Tuple { picks: picks.into_iter().map(|pick| pick as u32).collect(), cones });
    }
    Ok(Ok(tuples))
}

/// The vertex that is best in a direction, unless the relation fails there.
fn vertex(figures: &[Figure<'_>], direction: Direction) -> Finding<Vertex> {
    let direction = figure::generic(figures, direction);
    if !figure::gradient(figures, &direction).is_empty() {
        return Err(direction);
    }
    let picks = figure::picks(figures, &direction);
    let sum = sparse::combination(
        Exact,
        figures.iter().zip(&picks).map(|(figure, &pick)| (&Q::ONE, figure.points[pick])),
    );
    Ok(Vertex { picks, sum })
}
