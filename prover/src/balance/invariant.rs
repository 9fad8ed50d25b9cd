//! An invariant gives each tree a *level*, and each node a *class*. A leaf has level 0.
//!
//! A class says what the node's fields hold, how its level follows from its children's, how far those may differ, and
//! which classes the children may have.

use crate::check::logarithm::log2;
use crate::rational::Rational;

/// A set of classes, one bit each.
pub type Classes = u32;
pub const LEAF: Classes = 1 << 31;

/// A number or a tag in a node's payload.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub path: Vec<usize>,
    pub is_tag: bool,
    /// It is there only while an earlier field has this tag.
    pub within: Option<(usize, i64)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Any,
    Fixed(i64),
    /// The node's level plus this.
    Level(i64),
}

/// The left child's level less the right child's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tilt {
    Exactly(i64),
    NotNegative,
    NotPositive,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    pub contents: Vec<Content>,
    /// The level is `step` plus the levels of these children.
    pub base: [bool; 2],
    pub step: i64,
    pub tilt: Tilt,
    pub children: [Classes; 2],
}

/// What the level means. Only words depend on this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Height,
    /// The nodes on the spine on this side.
    Spine(usize),
    /// The nodes on the left spine in which a field has this value.
    Marked(usize, i64),
    Size,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Invariant {
    pub family: usize,
    pub level: Level,
    pub fields: Vec<Field>,
    pub classes: Vec<Class>,
}

pub fn members(classes: Classes) -> impl Iterator<Item = usize> {
    (0..32 - (classes & !LEAF).leading_zeros() as usize).filter(move |class| classes >> class & 1 == 1)
}

impl Tilt {
    pub fn allows(self, tilt: i64) -> bool {
        match self {
            Self::Exactly(exactly) => tilt == exactly,
            Self::NotNegative => tilt >= 0,
            Self::NotPositive => tilt <= 0,
        }
    }
}

impl Class {
    pub fn level(&self, [left, right]: [i64; 2]) -> i64 {
        self.step + i64::from(self.base[0]) * left + i64::from(self.base[1]) * right
    }

    /// The most by which each child's level is below the node's, if there is a most.
    pub fn drops(&self) -> Option<[i64; 2]> {
        match (self.base, self.tilt) {
            ([true, false], Tilt::Exactly(tilt)) => Some([self.step, self.step + tilt]),
            ([false, true], Tilt::Exactly(tilt)) => Some([self.step - tilt, self.step]),
            ([true, false], Tilt::NotPositive) | ([false, true], Tilt::NotNegative) => Some([self.step; 2]),
            _ => None,
        }
    }
}

impl Invariant {
    pub fn nodes(&self) -> Classes {
        (1 << self.classes.len()) - 1
    }

    /// Whether the level is the number of nodes.
    pub fn is_size(&self) -> bool {
        self.classes.iter().all(|class| class.base == [true; 2] && class.step == 1)
    }

    /// A `c` with `level <= c log|t|`, or with `log(level + 1) <= c log|t|` if the level is the size.
    ///
    /// By induction `|t| >= b^level`, for any `b` with `b^-left + b^-right >= 1` for the drops of each class.
    pub fn rate(&self) -> Option<Rational> {
        const PARTS: u64 = 1_000;
        let is_tame = |class: &Class| {
            (0..=1).contains(&class.step) && !matches!(class.tilt, Tilt::Exactly(tilt) if !(-3..=3).contains(&tilt))
        };
        (self.classes.len() < 31 && self.classes.iter().all(is_tame)).then_some(())?;
        if self.is_size() {
            return Some(Rational::ONE);
        }
        let drops = self.classes.iter().map(Class::drops).collect::<Option<Vec<_>>>()?;
        let holds = |base: u64| {
            let share =
                |drop: i64| (0..drop).fold(Rational::ONE, |it, _| it * Rational::new(PARTS.into(), base.into()));
            drops.iter().all(|&[left, right]| (share(left) + share(right) - Rational::ONE).is_nonnegative())
        };
        if holds(2 * PARTS) {
            return Some(Rational::ONE);
        }
        let base = [512, 256, 128, 64, 32, 16, 8, 4, 2, 1]
            .into_iter()
            .fold(PARTS, |base, more| if holds(base + more) { base + more } else { base });
        let least = (log2(base).0 - log2(PARTS).1).round_down(1 << 24);
        least.is_positive().then(|| (Rational::ONE / least).round_up(PARTS.into()))
    }

    /// The classes whose trees have `level + 1 <= c log|t|`, since both children have the node's level and `b <= 2`.
    pub fn ample(&self) -> Classes {
        self.classes.iter().rev().fold(0, |set, class| set << 1 | Classes::from(class.drops() == Some([0, 0])))
    }

    /// For each class, a level that none of its nodes is below.
    pub fn floors(&self) -> Vec<i64> {
        let mut floors = vec![0; self.classes.len()];
        for _ in 0..3 {
            for (index, class) in self.classes.iter().enumerate() {
                let [left, right] = class.children.map(|allowed| floor(&floors, allowed));
                floors[index] = class.level(match class.tilt {
                    Tilt::Exactly(tilt) => [left.max(right + tilt), right.max(left - tilt)],
                    Tilt::NotNegative => [left.max(right), right],
                    Tilt::NotPositive => [left, right.max(left)],
                });
            }
        }
        floors
    }
}

pub fn floor(floors: &[i64], classes: Classes) -> i64 {
    if classes & LEAF != 0 { 0 } else { members(classes).map(|class| floors[class]).min().unwrap_or(0) }
}
