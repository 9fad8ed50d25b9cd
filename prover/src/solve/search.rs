//! The search for a least solution, in floating point, by Benders' decomposition.
//!
//! The shared unknowns start at 0. A part that cannot be met there yields a *cut*: a sum of its rows in which its own
//! unknowns cannot help. The shared unknowns move to the least point that meets the cuts, until every part is met.
//! So the work grows with the number of parts, where one simplex over all of them would be cubic.

use super::corner::Corner;
use super::line::{Line, NOISE, TOLERANCE};
use super::tableau::{Settled, Tableau};
use super::{Affine, Problem};
use crate::collections::{CollectVec, OrderBy, PushAll};
use crate::limits;

pub enum Found {
    /// A value for each unknown.
    Point(Vec<f64>),
    /// These rows contradict one another.
    Conflict(Vec<usize>),
    /// Round-off or the limit on work ended the search.
    Nothing,
}

const OWN: usize = usize::MAX;

/// A constraint on the shared unknowns, and the rows that it is a sum of.
struct Cut {
    line: Line,
    rows: Vec<usize>,
}

/// A part's tableau, and the rows that it has.
struct Piece {
    tableau: Tableau,
    rows: Vec<usize>,
}

pub fn search(problem: &Problem, objectives: &[Affine]) -> Found {
    // The last objective keeps small whatever the others leave free.
    let first = objectives.len() + 1;
    let mut coordinates = vec![0; problem.unknowns];
    problem.parts.iter().for_each(|part| coordinates[part.own.clone()].fill(OWN));
    let mut total = Line::default();
    for coordinate in coordinates.iter_mut().filter(|coordinate| **coordinate != OWN) {
        *coordinate = first + total.terms.len();
        total.terms.push((*coordinate, 1.0));
    }
    let unknowns = total.terms.len();
    let mut objectives = objectives.iter().map(|objective| shared(objective, &coordinates)).collect_vec();
    objectives.push(total);

    let mut corner = Corner::new(objectives, unknowns);
    let (mut pieces, mut cuts) = divide(problem, &coordinates);
    let floors = (first..first + unknowns).map(|at| Line { terms: vec![(at, 1.0)], constant: 0.0 });
    cuts.push_all(floors.map(|line| Cut { line, rows: Vec::new() }));
    loop {
        match meet_all(&mut corner, &cuts) {
            Ok(true) => {}
            Ok(false) => return Found::Nothing,
            Err(conflict) => {
                let mut rows = conflict.into_iter().flat_map(|cut| cuts[cut].rows.iter().copied()).collect_vec();
                rows.order_by(|&it| it);
                rows.dedup();
                return Found::Conflict(rows);
            }
        }
        let known = cuts.len();
        for piece in &mut pieces {
            match piece.tableau.settle(&corner.point) {
                Settled::Met => {}
                Settled::Unmet(weights) => cuts.push(piece.cut(&weights, corner.point.len())),
                Settled::Lost => return Found::Nothing,
            }
            corner.work += std::mem::take(&mut piece.tableau.work);
        }
        if cuts[known..].iter().all(|cut| cut.line.value(&corner.point) >= -TOLERANCE) {
            break;
        }
    }
    let mut values = coordinates.iter().map(|&at| if at == OWN { 0.0 } else { corner.point[at] }).collect_vec();
    for (part, piece) in problem.parts.iter().zip(&pieces) {
        values[part.own.clone()].copy_from_slice(&piece.tableau.values[..part.own.len()]);
    }
    Found::Point(values)
}

/// Moves the corner until it meets every cut. Says whether it got there within the limit.
fn meet_all(corner: &mut Corner, cuts: &[Cut]) -> Result<bool, Vec<usize>> {
    while corner.work < limits::SEARCH_WORK {
        let lacks = cuts.iter().enumerate().map(|(index, cut)| (index, -cut.line.value(&corner.point)));
        let mut unmet = lacks.filter(|lack| lack.1 > TOLERANCE).collect_vec();
        corner.work += 16 * cuts.len();
        if unmet.is_empty() {
            return Ok(true);
        }
        unmet.order_by(|lack| -lack.1);
        for (index, _) in unmet {
            if cuts[index].line.value(&corner.point) < -TOLERANCE {
                corner.meet(index, &cuts[index].line)?;
            }
        }
    }
    Ok(false)
}

fn shared(row: &Affine, coordinates: &[usize]) -> Line {
    let mut line = Line { terms: Vec::new(), constant: row.constant.to_f64() };
    for &(unknown, weight) in &row.terms {
        if coordinates[unknown] != OWN {
            line.terms.push((coordinates[unknown], weight.to_f64()));
        }
    }
    line
}

/// A piece for each part, and a cut for each row that has only shared unknowns.
fn divide(problem: &Problem, coordinates: &[usize]) -> (Vec<Piece>, Vec<Cut>) {
    let mut is_loose = vec![true; problem.rows.len()];
    let mut pieces = Vec::new();
    for part in &problem.parts {
        let (mut rows, mut lines, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for index in part.rows.clone() {
            let (row, mut line) = (&problem.rows[index], vec![0.0; part.own.len()]);
            let other = shared(row, coordinates);
            if other.terms.len() < row.terms.len() {
                for &(unknown, weight) in &row.terms {
                    if coordinates[unknown] == OWN {
                        line[unknown - part.own.start] = weight.to_f64();
                    }
                }
                is_loose[index] = false;
                rows.push(index);
                lines.push(line);
                others.push(other);
            }
        }
        pieces.push(Piece { tableau: Tableau::new(others, lines, part.own.len()), rows });
    }
    let loose = problem.rows.iter().enumerate().filter(|(index, _)| is_loose[*index]);
    (pieces, loose.map(|(index, row)| Cut { line: shared(row, coordinates), rows: vec![index] }).collect_vec())
}

impl Piece {
    fn cut(&self, weights: &[(usize, f64)], length: usize) -> Cut {
        let (mut sum, mut line) = (vec![0.0; length], Line::default());
        for &(row, weight) in weights {
            let row = &self.tableau.shared[row];
            row.terms.iter().for_each(|&(at, own)| sum[at] += weight * own);
            line.constant += weight * row.constant;
        }
        line.terms.push_all(super::line::support(&sum).into_iter().map(|at| (at, sum[at])));
        let largest = weights.iter().fold(0.0, |largest, weight| weight.1.max(largest));
        line.terms.iter_mut().for_each(|term| term.1 /= largest);
        line.constant /= largest;
        line.terms.retain(|term| term.1.abs() > NOISE);
        Cut { line, rows: weights.iter().map(|&(row, _)| self.rows[row]).collect_vec() }
    }
}
