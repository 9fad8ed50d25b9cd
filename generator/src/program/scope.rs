//! A scope tracks places and the loans between them, so that what is written passes the borrow checker.
//!
//! Using a place ends the life of every borrower that the use conflicts with. A pinned place must stay alive, so uses
//! that would end it are not offered.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Tree,
    Flag,
    Key,
    Order,
}

/// What is done to a place, and so also the most that a place allows.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Access {
    Read,
    Write,
    Move,
}

/// The places that a reference keeps borrowed, directly or not.
pub type Loans = Vec<(usize, Access)>;

/// A use of a place: its text, and the loans that a reference to it would hold.
#[derive(Clone)]
pub struct Use {
    pub text: String,
    pub loans: Loans,
}

#[derive(Clone)]
struct Place {
    text: String,
    /// An operand that waits for its call has none.
    ty: Option<Type>,
    allows: Access,
    loans: Loans,
    alive: bool,
    pinned: bool,
}

#[derive(Clone, Default)]
pub struct Scope {
    places: Vec<Place>,
    /// The place that was last written or declared, which later code prefers.
    recent: Option<usize>,
}

impl Scope {
    pub fn declare(&mut self, text: &str, ty: Type, allows: Access, loans: &Loans) -> usize {
        let (text, loans) = (text.to_owned(), loans.clone());
        self.places.push(Place { text, ty: Some(ty), allows, loans, alive: true, pinned: false });
        *self.recent.insert(self.places.len() - 1)
    }

    pub fn own(&mut self, text: &str, ty: Type) -> usize {
        self.declare(text, ty, Access::Move, &Loans::new())
    }

    /// Keeps these loans in force until the enclosing block ends.
    pub fn hold(&mut self, loans: &Loans) {
        let (text, loans) = (String::new(), loans.clone());
        self.places.push(Place { text, ty: None, allows: Access::Read, loans, alive: true, pinned: true });
    }

    /// Pins all places, for code that may run more than once.
    pub fn pin(&mut self) {
        self.places.iter_mut().for_each(|place| place.pinned = true);
    }

    /// Gives up some references, which frees what they borrow.
    pub fn release_some(&mut self, rng: &mut Rng) {
        let borrowers = self.places.iter_mut().filter(|place| !place.loans.is_empty() && !place.pinned);
        borrowers.for_each(|place| place.alive &= rng.bool());
    }

    pub fn kill(&mut self, id: usize) {
        self.places[id].alive = false;
    }

    /// Ends a block that began with the scope `outer`.
    pub fn close(&mut self, outer: &Self) {
        self.places.truncate(outer.places.len());
        self.places.iter_mut().zip(&outer.places).for_each(|(place, before)| place.pinned = before.pinned);
        self.recent = self.recent.filter(|&id| id < outer.places.len()).or(outer.recent);
    }

    /// Only what is alive after both branches is alive after their join.
    pub fn join(&mut self, other: &Self) {
        self.places.iter_mut().zip(&other.places).for_each(|(place, other)| place.alive &= other.alive);
    }

    pub fn pick(&mut self, rng: &mut Rng, ty: Type, access: Access) -> Option<Use> {
        let offered = |&id: &usize| self.places[id].ty == Some(ty) && self.permits(id, access);
        let candidates: Vec<_> = (0..self.places.len()).filter(offered).collect();
        let recent = self.recent.filter(|id| candidates.contains(id) && rng.bool());
        self.touch(recent.or_else(|| rng.choice(candidates))?, access)
    }

    pub fn touch(&mut self, id: usize, access: Access) -> Option<Use> {
        if !self.permits(id, access) {
            return None;
        }
        self.places.iter_mut().for_each(|place| place.alive &= !place.conflicts(id, access));
        if access == Access::Write {
            self.recent = Some(id);
        }
        let place = &mut self.places[id];
        place.alive = access != Access::Move;
        Some(Use { text: place.text.clone(), loans: [&place.loans[..], &[(id, access)]].concat() })
    }

    fn permits(&self, id: usize, access: Access) -> bool {
        let place = &self.places[id];
        place.alive
            && access <= place.allows
            && !(access == Access::Move && place.pinned)
            && !self.places.iter().any(|other| other.alive && other.pinned && other.conflicts(id, access))
    }
}

impl Place {
    fn conflicts(&self, id: usize, access: Access) -> bool {
        self.loans.iter().any(|&(lender, loan)| lender == id && (loan, access) != (Access::Read, Access::Read))
    }
}

impl Use {
    /// The place as the receiver of a method, which dereferences by itself.
    pub fn receiver(&self) -> &str {
        self.text.trim_start_matches('*')
    }

    /// The place's number in its scope.
    pub fn id(&self) -> usize {
        self.loans.last().expect("a use borrows its own place").0
    }
}

impl Access {
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Read => "&",
            Self::Write => "&mut ",
            Self::Move => "",
        }
    }
}

impl Type {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tree => "Link",
            Self::Flag => "bool",
            Self::Key => "u32",
            Self::Order => "Ordering",
        }
    }
}
