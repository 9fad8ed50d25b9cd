//! The trees of one way through a function, and the questions that split it.
//!
//! A tree that has the invariant is a level and a set of classes. Looking inside unfolds a class, as late as possible,
//! and a node that was built is folded into one again.

use super::invariant::{Class, Classes, Content, Invariant, LEAF, Tilt, floor, members};
use super::keys::{Symbol, Value};
use super::levels::{Levels, negation};
use crate::collections::CollectVec;
use crate::language::Tags;
use crate::linear::Linear;
use std::rc::Rc;

/// An invariant, with what follows from it.
pub struct Rules {
    pub invariant: Invariant,
    pub floors: Vec<i64>,
    /// No level reaches this in a tree of fewer than 2^64 nodes. A size has no such number.
    pub cap: Option<i64>,
    pub work: std::cell::Cell<usize>,
}

#[derive(Clone)]
pub enum Tree {
    Kept {
        level: Linear,
        classes: Classes,
        parts: Option<[usize; 2]>,
    },
    /// A child of a kept node whose class is still open.
    Child(usize),
    Built {
        parts: [usize; 2],
        contents: Rc<[Value]>,
    },
    /// Any tree at all. Once it has been looked at, it is known whether it has parts.
    Wild(Option<Option<[usize; 2]>>),
}

/// What must be known before a step can be taken. The way splits into one for each answer.
pub enum Question {
    /// Whether a kept tree's class is among these.
    Among(usize, Classes),
    Class(usize),
    IsLeaf(usize),
    NotNegative(Linear),
    /// Which of the two sets a key's tag is in.
    Tag(Symbol, Tags, Tags),
}

pub type Asking<T> = Result<T, Question>;

#[derive(Clone)]
pub struct Forest<'r> {
    pub rules: &'r Rules,
    pub trees: Vec<Tree>,
    pub levels: Levels<'r>,
    pub tags: Vec<(Symbol, Tags)>,
    /// The payloads of some nodes that were built.
    pub payloads: Vec<(usize, Value)>,
    /// A tree may stand for its clone, so a node's keys are unknown each time that they are looked at.
    pub is_rekeyed: bool,
}

impl<'r> Forest<'r> {
    pub fn new(rules: &'r Rules) -> Self {
        let (trees, tags, payloads, is_rekeyed) = Default::default();
        Self { rules, trees, levels: Levels::new(&rules.work), tags, payloads, is_rekeyed }
    }

    pub fn add(&mut self, tree: Tree) -> usize {
        self.trees.push(tree);
        self.trees.len() - 1
    }

    pub fn leaf(&mut self) -> usize {
        self.add(Tree::Kept { level: Linear::default(), classes: LEAF, parts: None })
    }

    /// Keeps only these classes of a kept tree, and says whether any can be.
    pub fn narrow(&mut self, tree: usize, wanted: Classes) -> bool {
        let Tree::Kept { level, classes, .. } = &mut self.trees[tree] else { return true };
        *classes &= wanted;
        *classes != 0
            && self.levels.assume(&level.shifted(-floor(&self.rules.floors, *classes)))
            && (*classes != LEAF || self.levels.assume(&level.times(-1)))
    }

    /// The level of a kept tree, and the classes that this leaves it.
    pub fn standing(&self, tree: usize) -> (Linear, Classes) {
        let Tree::Kept { level, classes, .. } = &self.trees[tree] else { return (Linear::default(), 0) };
        let (least, most) = self.levels.span(level);
        let high = members(*classes).filter(|&class| self.rules.floors[class] > most).fold(0, |set, it| set | 1 << it);
        (level.clone(), classes & !high & if least > 0 { !LEAF } else { !0 })
    }

    pub fn is_not_negative(&self, form: Linear) -> Asking<bool> {
        self.levels.decide(&form).ok_or(Question::NotNegative(form))
    }

    fn is_zero(&self, form: Linear) -> Asking<bool> {
        if form.terms.is_empty() {
            return Ok(form.constant == 0);
        }
        Ok(self.is_not_negative(form.times(-1))? && self.is_not_negative(form)?)
    }

    pub fn possible(&self, key: Symbol) -> Tags {
        self.tags.iter().rev().find(|known| known.0 == key).map_or(Tags::MAX, |known| known.1)
    }

    /// The children of a tree, unless it is a leaf.
    pub fn parts(&mut self, tree: usize) -> Asking<Option<[usize; 2]>> {
        match self.trees[tree] {
            Tree::Kept { classes: LEAF, .. } => Ok(None),
            Tree::Kept { classes, .. } if classes & LEAF != 0 => Err(Question::Among(tree, LEAF)),
            Tree::Kept { parts: Some(parts), .. } | Tree::Built { parts, .. } => Ok(Some(parts)),
            Tree::Kept { .. } => {
                let children = Some([(); 2].map(|()| self.add(Tree::Child(tree))));
                if let Tree::Kept { parts, .. } = &mut self.trees[tree] {
                    *parts = children;
                }
                Ok(children)
            }
            Tree::Child(parent) => Err(Question::Class(parent)),
            Tree::Wild(known) => known.ok_or(Question::IsLeaf(tree)),
        }
    }

    /// What a node holds in one of the invariant's fields.
    pub fn content(&self, node: usize, field: usize) -> Asking<Value> {
        let (level, classes) = match &self.trees[node] {
            Tree::Built { contents, .. } => return Ok(contents[field].clone()),
            Tree::Kept { level, classes, .. } => (level, *classes),
            _ => return Ok(Value::Opaque),
        };
        let Invariant { fields, classes: all, .. } = &self.rules.invariant;
        let Some(first) = members(classes).next().map(|class| all[class].contents[field]) else {
            return Ok(Value::Opaque);
        };
        let alike =
            members(classes).filter(|&class| all[class].contents[field] == first).fold(0, |set, it| set | 1 << it);
        match first {
            _ if alike != classes => Err(Question::Among(node, alike)),
            Content::Any => Ok(Value::Opaque),
            Content::Fixed(tag) if fields[field].is_tag => Ok(Value::Tag(tag as usize)),
            Content::Fixed(number) => Ok(Value::Number(Linear::constant(number))),
            Content::Level(offset) => Ok(Value::Number(level.shifted(offset))),
        }
    }

    /// Whether a tree has the invariant. If so, it is a kept one from now on.
    pub fn fold(&mut self, tree: usize) -> Asking<bool> {
        let (parts, contents) = match &self.trees[tree] {
            Tree::Kept { .. } => return Ok(true),
            Tree::Child(parent) => return Err(Question::Class(*parent)),
            Tree::Wild(_) => return Ok(false),
            Tree::Built { parts, contents } => (*parts, contents.clone()),
        };
        if !(self.fold(parts[0])? && self.fold(parts[1])?) {
            return Ok(false);
        }
        let children = parts.map(|part| self.standing(part));
        for (index, class) in self.rules.invariant.classes.iter().enumerate() {
            if let Some(level) = self.level_in(class, parts, &children, &contents)? {
                self.trees[tree] = Tree::Kept { level, classes: 1 << index, parts: Some(parts) };
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The level of a node with kept children, if it belongs to the class.
    fn level_in(
        &self,
        class: &Class,
        parts: [usize; 2],
        children: &[(Linear, Classes); 2],
        contents: &[Value],
    ) -> Asking<Option<Linear>> {
        let [(left, _), (right, _)] = children;
        let is_tilted = match class.tilt {
            Tilt::Exactly(tilt) => self.is_zero(left.plus(-1, right).shifted(-tilt))?,
            Tilt::NotNegative => self.is_not_negative(left.plus(-1, right))?,
            Tilt::NotPositive => self.is_not_negative(right.plus(-1, left))?,
        };
        if !is_tilted {
            return Ok(None);
        }
        let level = Linear::constant(class.step).plus(class.base[0].into(), left).plus(class.base[1].into(), right);
        for ((wanted, found), field) in class.contents.iter().zip(contents).zip(&self.rules.invariant.fields) {
            let is_right = match (*wanted, found) {
                (Content::Any, _) => true,
                (Content::Fixed(tag), _) if field.is_tag => self.has_tag(found, 1 << tag, !(1 << tag))? == Some(true),
                (Content::Level(offset), Value::Number(found)) => {
                    self.is_zero(found.plus(-1, &level).shifted(-offset))?
                }
                (Content::Fixed(number), Value::Number(found)) => self.is_zero(found.shifted(-number))?,
                _ => false,
            };
            if !is_right {
                return Ok(None);
            }
        }
        for (side, allowed) in class.children.into_iter().enumerate() {
            match children[side].1 {
                classes if classes & !allowed == 0 => {}
                classes if classes & allowed == 0 => return Ok(None),
                _ => return Err(Question::Among(parts[side], allowed)),
            }
        }
        Ok(Some(level))
    }

    /// Whether a key's tag is among `yes` or among `no`, if it is a key that can be asked about.
    pub fn has_tag(&self, key: &Value, yes: Tags, no: Tags) -> Asking<Option<bool>> {
        let possible = match *key {
            Value::Tag(tag) => 1 << tag,
            Value::Unknown(symbol) if self.possible(symbol) & yes != 0 && self.possible(symbol) & no != 0 => {
                return Err(Question::Tag(symbol, yes, no & !yes));
            }
            Value::Unknown(symbol) => self.possible(symbol),
            _ => 0,
        };
        Ok((possible & (yes | no) != 0).then_some(possible & yes != 0))
    }

    pub fn answers(&self, question: &Question) -> Vec<usize> {
        if let Question::Class(tree) = question { members(self.standing(*tree).1).collect_vec() } else { vec![0, 1] }
    }

    /// Takes one of the answers, and says whether it can be.
    pub fn answer(&mut self, question: &Question, answer: usize) -> bool {
        match (question, answer == 0) {
            (&Question::Among(tree, classes), yes) => self.narrow(tree, if yes { classes } else { !classes }),
            (&Question::Class(tree), _) => self.narrow(tree, 1 << answer) && self.unfold(tree, answer),
            (&Question::IsLeaf(tree), yes) => {
                self.trees[tree] = Tree::Wild(Some((!yes).then(|| [(); 2].map(|()| self.add(Tree::Wild(None))))));
                true
            }
            (Question::NotNegative(form), yes) => self.levels.assume(&if yes { form.clone() } else { negation(form) }),
            (&Question::Tag(key, first, second), yes) => {
                self.tags.push((key, self.possible(key) & if yes { first } else { second }));
                true
            }
        }
    }

    /// Gives a kept node's children their levels and classes.
    fn unfold(&mut self, node: usize, class: usize) -> bool {
        let Tree::Kept { level, parts: Some(parts), .. } = self.trees[node].clone() else { return true };
        let class = &self.rules.invariant.classes[class];
        let below = level.shifted(-class.step);
        let [left, right] = match (class.base, class.tilt) {
            ([true, false], Tilt::Exactly(tilt)) => [below.clone(), below.shifted(-tilt)],
            ([false, true], Tilt::Exactly(tilt)) => [below.shifted(tilt), below],
            ([true, false], _) => [below, self.levels.fresh()],
            ([false, true], _) => [self.levels.fresh(), below],
            _ => {
                let right = self.levels.fresh();
                [below.plus(-1, &right), right]
            }
        };
        let is_possible = match class.tilt {
            Tilt::Exactly(_) => true,
            Tilt::NotNegative => self.levels.assume(&left.plus(-1, &right)),
            Tilt::NotPositive => self.levels.assume(&right.plus(-1, &left)),
        };
        for (part, level) in parts.into_iter().zip([left, right]) {
            self.trees[part] = Tree::Kept { level, classes: !0, parts: None };
        }
        is_possible && (0..2).all(|side| self.narrow(parts[side], class.children[side]))
    }
}
