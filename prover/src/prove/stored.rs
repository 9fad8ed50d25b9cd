//! The potential that a structure stores between its operations. It may differ from field to field of a wrapper.

use crate::collections::{CollectVec, distinct};
use crate::language::{Form, Function};
use crate::potential::{Basis, Potential, Signature};

/// A potential of one tree for each [`Form::place`]. That of place 0 serves for the places that are not listed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stored(Vec<(usize, Potential)>);

/// The node type in which the function can store potential. One that hands no tree back stores none.
pub fn family(function: &Function) -> Option<usize> {
    function.results.iter().find(|form| form.stores).map(|form| form.family)
}

/// Whether a tree of the function holds the stored potential.
pub fn keeps(function: &Function, form: &Form) -> bool {
    form.stores && family(function) == Some(form.family)
}

/// The places of the trees that it hands back with that potential.
pub fn places(function: &Function) -> Vec<usize> {
    distinct(function.results.iter().filter(|it| keeps(function, it)).map(|it| it.place))
}

/// The terms of one tree, as those of tree 0.
pub fn part(potential: &Potential, tree: usize) -> Potential {
    potential.0.iter().filter(|term| term.0.tree() == Some(tree)).map(|term| (term.0.moved(0), term.1)).collect()
}

/// The greater coefficient of each term.
pub fn greater(own: Potential, other: &Potential) -> Potential {
    let excess = other.minus(&own).0.into_iter().filter(|term| term.1.is_positive());
    own.0.into_iter().chain(excess).collect()
}

impl Stored {
    fn new(mut places: Vec<(usize, Potential)>) -> Self {
        if places.iter().all(|place| place.1 == places[0].1) {
            places =
                places.pop().filter(|place| !place.1.0.is_empty()).map(|place| (0, place.1)).into_iter().collect_vec();
        }
        Self(places)
    }

    /// What a signature keeps in the first tree that it hands back at each place.
    pub fn of(function: &Function, signature: &Signature) -> Self {
        let at = |place: usize| {
            let first = function.results.iter().position(|form| keeps(function, form) && form.place == place);
            (place, first.map(|tree| part(&signature.result, tree)).unwrap_or_default())
        };
        Self::new(places(function).into_iter().map(at).collect())
    }

    /// The most that it keeps in any of these results at each place.
    pub fn most(function: &Function, signature: &Signature, results: &[usize]) -> Self {
        let at = |place: usize| {
            let trees = results.iter().filter(|&&tree| function.results[tree].place == place);
            (place, trees.fold(Potential::default(), |most, &tree| greater(most, &part(&signature.result, tree))))
        };
        Self::new(distinct(results.iter().map(|&tree| function.results[tree].place)).into_iter().map(at).collect())
    }

    pub fn differs_by_place(&self) -> bool {
        self.0.len() > 1
    }

    pub fn is_nothing(&self) -> bool {
        self.0.is_empty()
    }

    pub fn at(&self, place: usize) -> Potential {
        let listed = |wanted: usize| self.0.iter().find(|it| it.0 == wanted);
        listed(place).or_else(|| listed(0)).map(|it| it.1.clone()).unwrap_or_default()
    }

    pub fn bases(&self) -> impl Iterator<Item = &Basis> {
        self.0.iter().flat_map(|place| &place.1.0).map(|term| &term.0)
    }

    /// Whether it is the same multiple of the whole rank in every tree.
    pub fn is_rank(&self) -> bool {
        matches!(&self.0[..], [(_, it)] if it.0.len() == 3 && Basis::rank(0).iter().all(|part| it.get(part) == it.0[0].1))
    }

    /// Whether a function with this signature hands back just this.
    pub fn is_kept_by(&self, function: &Function, signature: &Signature) -> bool {
        let own = Self::of(function, signature);
        places(function).into_iter().all(|place| own.at(place) == self.at(place))
    }

    pub fn max(&self, other: &Self) -> Self {
        let places = distinct(self.0.iter().chain(&other.0).map(|it| it.0));
        let at = |place: usize| (place, greater(self.at(place), &other.at(place)));
        Self::new(places.into_iter().map(at).collect())
    }
}
