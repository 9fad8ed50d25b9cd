//! Checks that a tree has the invariant which a bound assumes.

/// The bit of a leaf, among those of the classes.
const LEAF: u32 = 1 << 31;

/// A kind of node. A leaf has level 0.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    /// For each field that matters, its value and how many times the node's level is added to that.
    pub contents: &'static [Option<(i64, i64)>],
    /// The level is the last number, plus the children's levels times the others.
    pub level: [i64; 3],
    /// The least and the most by which the left child's level exceeds the right child's.
    pub tilt: [i64; 2],
    /// The classes that each child may have, one bit each.
    pub children: [u32; 2],
}

/// An invariant, with the words for it.
#[derive(Clone, Copy, Debug)]
pub struct Invariant {
    /// Each node must belong to one.
    pub classes: &'static [Class],
    /// The names of the fields that matter.
    pub fields: &'static [&'static str],
    /// What the levels of two trees are called.
    pub levels: &'static str,
}

impl Invariant {
    /// The class and the level of a node, or what is wrong with it.
    fn classify(&self, [left, right]: [(u32, i64); 2], contents: &[Option<i64>]) -> Result<(u32, i64), String> {
        let mut problem = None;
        let tilted =
            self.classes.iter().enumerate().filter(|(_, it)| (it.tilt[0]..=it.tilt[1]).contains(&(left.1 - right.1)));
        for (index, class) in tilted {
            let level = class.level[0] * left.1 + class.level[1] * right.1 + class.level[2];
            let is_wrong = |&at: &usize| {
                class.contents[at].is_some_and(|(value, times)| contents[at] != Some(value + times * level))
            };
            match (0..contents.len()).find(is_wrong) {
                Some(field) => problem = problem.or(Some(Some(field))),
                None if left.0 & class.children[0] == 0 || right.0 & class.children[1] == 0 => problem = Some(None),
                None => return Ok((1 << index, level)),
            }
        }
        Err(match problem {
            None => format!("has subtrees of {} {} and {}", self.levels, left.1, right.1),
            Some(Some(field)) => format!("has a wrong {}", self.fields[field]),
            Some(None) => "has a child of a kind that it may not have".to_owned(),
        })
    }

    /// Describes the first node that breaks the invariant, if one does. `None` is a leaf.
    pub(super) fn flaw<'a, N, const FIELDS: usize>(
        &self,
        root: Option<&'a N>,
        children: impl Fn(&'a N) -> [Option<&'a N>; 2],
        contents: impl Fn(&'a N) -> [Option<i64>; FIELDS],
    ) -> Option<String> {
        // The nodes above the walk, each with what its left child turned out to be.
        let (mut above, mut next) = (Vec::new(), root);
        loop {
            while let Some(node) = next {
                above.push((node, None));
                next = children(node)[0];
            }
            let mut done = (LEAF, 0);
            while let Some((node, Some(left))) = above.pop_if(|open| open.1.is_some()) {
                match self.classify([left, done], &contents(node)) {
                    Ok(found) => done = found,
                    Err(problem) => {
                        let steps = above.iter().map(|open| if open.1.is_some() { ".right" } else { ".left" });
                        return Some(format!("the node at root{} {problem}", steps.collect::<String>()));
                    }
                }
            }
            let (node, left) = above.last_mut()?;
            (*left, next) = (Some(done), children(node)[1]);
        }
    }
}
