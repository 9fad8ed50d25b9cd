//! Fits invariants to a sample of trees. A few nodes may not fit, so that a rare fault can be named later.

use super::inspect::contents;
use crate::balance::invariant::{Class, Classes, Content, Field, Invariant, LEAF, Level, Tilt};
use crate::collections::{CollectVec, Map, PushAll, distinct};
use crate::language::interpret::{Heap, TreeId};

/// One node in so many may be an exception.
const EXCEPTIONS: usize = 20;

pub struct Node {
    /// By their places in the sample, which come earlier.
    pub children: [Option<usize>; 2],
    pub contents: Vec<Option<i64>>,
}

/// The sample as one kind of level sees it.
pub struct View<'s> {
    pub nodes: &'s [Node],
    fields: &'s [Field],
    pub level: Level,
    pub levels: Vec<i64>,
    pub tilts: Vec<i64>,
}

/// What the nodes of a class share: their tilt, the field that the level counts, and in a fine view their children's steps.
type Kind = (Tilt, Option<i64>, Option<[i64; 2]>);

fn collect(
    heap: &Heap,
    tree: TreeId,
    fields: &[Field],
    seen: &mut Map<TreeId, usize>,
    nodes: &mut Vec<Node>,
) -> Option<usize> {
    let (left, payload, right) = heap.parts(tree)?;
    if !seen.contains(&tree) {
        let children = [left, right].map(|child| collect(heap, child, fields, seen, nodes));
        seen.insert(tree, nodes.len());
        nodes.push(Node { children, contents: contents(payload, fields) });
    }
    Some(seen[&tree])
}

/// The value that nearly all have, if there is one.
fn usual(values: &[Option<i64>]) -> Option<Option<i64>> {
    let is_usual = |value: &Option<i64>| values.iter().filter(|it| *it != value).count() * EXCEPTIONS <= values.len();
    values.iter().step_by(1 + values.len() / 3).copied().find(is_usual)
}

/// Each node of these trees once, after its children.
pub fn sample(heap: &Heap, trees: &[TreeId], fields: &[Field]) -> Vec<Node> {
    let (mut seen, mut nodes) = (Map::default(), Vec::new());
    trees.iter().for_each(|&tree| _ = collect(heap, tree, fields, &mut seen, &mut nodes));
    nodes
}

pub fn fit(heap: &Heap, trees: &[TreeId], family: usize, fields: &[Field]) -> Vec<Invariant> {
    let nodes = sample(heap, trees, fields);
    let mut levels = vec![Level::Height, Level::Spine(0), Level::Spine(1), Level::Size];
    for field in 0..fields.len() {
        let values = distinct(nodes.iter().filter_map(|node| node.contents[field]));
        levels.push_all(values.iter().filter(|_| values.len() == 2).map(|&value| Level::Marked(field, value)));
    }
    let mut invariants = Vec::new();
    for view in levels.into_iter().map(|level| View::new(&nodes, fields, level)) {
        for (span, is_fine) in view.manners() {
            let classes = view.classes(span, is_fine);
            invariants.push_all(
                classes
                    .map(|classes| trimmed(Invariant { family, level: view.level, fields: fields.to_vec(), classes })),
            );
        }
    }
    invariants
}

/// Without the fields of which no class speaks.
pub fn trimmed(mut invariant: Invariant) -> Invariant {
    for index in (0..invariant.fields.len()).rev() {
        let is_needed = invariant.fields.iter().any(|field| field.within.is_some_and(|within| within.0 == index));
        if !is_needed && invariant.classes.iter().all(|class| class.contents[index] == Content::Any) {
            invariant.fields.remove(index);
            invariant.classes.iter_mut().for_each(|class| _ = class.contents.remove(index));
            let marked = if let Level::Marked(field, _) = &mut invariant.level { Some(field) } else { None };
            let outer = invariant.fields.iter_mut().filter_map(|field| Some(&mut field.within.as_mut()?.0));
            outer.chain(marked).for_each(|field| *field -= usize::from(*field > index));
        }
    }
    invariant
}

impl<'s> View<'s> {
    pub fn new(nodes: &'s [Node], fields: &'s [Field], level: Level) -> Self {
        let mut view = Self { nodes, fields, level, levels: Vec::new(), tilts: Vec::new() };
        for (index, node) in nodes.iter().enumerate() {
            let [left, right] = node.children.map(|child| child.map_or(0, |child| view.levels[child]));
            let base = view.base(left - right);
            view.levels.push(view.step(Some(index)) + i64::from(base[0]) * left + i64::from(base[1]) * right);
            view.tilts.push(left - right);
        }
        view
    }

    pub fn base(&self, tilt: i64) -> [bool; 2] {
        match self.level {
            Level::Height => [tilt >= 0, tilt < 0],
            Level::Spine(side) => [side == 0, side == 1],
            Level::Marked(..) => [true, false],
            Level::Size => [true; 2],
        }
    }

    /// A leaf is like a node that counts.
    fn step(&self, node: Option<usize>) -> i64 {
        match (self.level, node) {
            (Level::Marked(field, value), Some(node)) => (self.nodes[node].contents[field] == Some(value)).into(),
            _ => 1,
        }
    }

    /// The ways to make classes that suit the sample: with tilts up to some span or in one direction, and finely or not.
    fn manners(&self) -> Vec<(Result<i64, Tilt>, bool)> {
        let exceptions = |fits: &dyn Fn(i64) -> bool| self.tilts.iter().filter(|&&tilt| !fits(tilt)).count();
        let is_usual = |fits: &dyn Fn(i64) -> bool| exceptions(fits) * EXCEPTIONS <= self.tilts.len();
        let span = (0..=2).find(|&span| is_usual(&|tilt| tilt.abs() <= span)).map(Ok);
        let leaning = |tilt: Tilt| is_usual(&|found| tilt.allows(found)).then_some(Err(tilt));
        let mut manners = match self.level {
            _ if self.levels.iter().all(|&level| level < 2) => vec![],
            Level::Height => vec![span],
            Level::Spine(side) => vec![span, leaning([Tilt::NotPositive, Tilt::NotNegative][side])],
            Level::Marked(..) => {
                return span
                    .filter(|span| *span == Ok(0))
                    .iter()
                    .flat_map(|&it| [(it, false), (it, true)])
                    .collect_vec();
            }
            Level::Size => vec![leaning(Tilt::NotNegative), leaning(Tilt::NotPositive)],
        };
        if exceptions(&|tilt| tilt.abs() <= 1) > 0 {
            manners.reverse();
        }
        manners.into_iter().flatten().map(|manner| (manner, false)).collect_vec()
    }

    fn classes(&self, span: Result<i64, Tilt>, is_fine: bool) -> Option<Vec<Class>> {
        let mut groups: Vec<(Kind, Vec<usize>)> = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let tilt = span.map_or_else(|leaning| leaning, |span| Tilt::Exactly(self.tilts[index].clamp(-span, span)));
            let steps = node.children.map(|child| self.step(child));
            if tilt.allows(self.tilts[index]) && (self.step(Some(index)) == 1 || steps == [1; 2]) {
                let mark = if let Level::Marked(field, _) = self.level { node.contents[field] } else { None };
                let kind = (tilt, mark, is_fine.then_some(steps));
                match groups.iter_mut().find(|group| group.0 == kind) {
                    Some(group) => group.1.push(index),
                    None => groups.push((kind, vec![index])),
                }
            }
        }
        let class = |((tilt, ..), members): &(Kind, Vec<usize>)| {
            let (base, step) = (self.base(self.tilts[members[0]]), self.step(Some(members[0])));
            Class { contents: Vec::new(), base, step, tilt: *tilt, children: [0; 2] }
        };
        let mut classes = groups.iter().map(class).collect_vec();
        for field in 0..self.fields.len() {
            let contents = self.contents(field, &groups);
            classes
                .iter_mut()
                .enumerate()
                .for_each(|(index, it)| it.contents.push(contents.as_ref().map_or(Content::Any, |all| all[index])));
        }
        for (index, (_, members)) in groups.iter().enumerate() {
            classes[index].children = [0, 1].map(|side| self.allowed(&classes, index, side, members));
        }
        classes.iter().any(|class| class.contents.iter().any(|content| *content != Content::Any)).then_some(classes)
    }

    /// What a field holds in each class, if it tells the classes apart or stores the level.
    fn contents(&self, field: usize, groups: &[(Kind, Vec<usize>)]) -> Option<Vec<Content>> {
        let in_each = |less: &dyn Fn(usize) -> i64| -> Option<Vec<_>> {
            let value = |&node: &usize| Some(self.nodes[node].contents[field]? - less(node));
            groups.iter().map(|group| usual(&group.1.iter().map(value).collect_vec())).collect()
        };
        match in_each(&|_| 0) {
            Some(marks) if marks.iter().all(|mark| *mark == marks[0]) => None,
            Some(marks) => Some(marks.into_iter().map(|mark| mark.map_or(Content::Any, Content::Fixed)).collect_vec()),
            None if self.fields[field].is_tag => None,
            None => in_each(&|node| self.levels[node])?.into_iter().map(|offset| offset.map(Content::Level)).collect(),
        }
    }

    /// Any class with a step that was seen there, unless the level would then stay the same for two links in a row.
    fn allowed(&self, classes: &[Class], parent: usize, side: usize, members: &[usize]) -> Classes {
        let was_seen = |step| members.iter().any(|&node| self.step(self.nodes[node].children[side]) == step);
        let is_flat = classes[parent].drops().is_some_and(|drops| drops[side] == 0);
        let fits =
            |child: &Class| was_seen(child.step) && !(is_flat && child.drops().is_some_and(|it| it.contains(&0)));
        let nodes = classes.iter().enumerate().filter(|child| fits(child.1));
        nodes.fold(if was_seen(1) { LEAF } else { 0 }, |set, child| set | 1 << child.0)
    }
}
