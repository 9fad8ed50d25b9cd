//! The gallery's sources, their core programs, and mutants of those.

use super::generate::pick;
use crate::driver::{File, Options};
use amortised_analysis::flow;
use amortised_analysis::language::{Expr, ExprId, Function, FunctionId, Program, Step};
use amortised_analysis::lower::{Functions, Lowered};
use amortised_analysis::rational::Rational;
use amortised_analysis::solve::Solver;
use amortised_analysis::source::files::Files;
use amortised_analysis::source::{Arguments, Parsed, Problem, Refusal, Source, Storage, Syntax};
use amortised_analysis::typing::{Arenas, Types};
use fastrand::Rng;
use std::sync::OnceLock;
use syn::{Item, ItemUse, UseTree};

/// A structure's name, and the paths and texts of its files. The first file serves as the root of a crate.
pub struct Structure {
    pub name: &'static str,
    pub files: &'static [(&'static str, &'static str)],
}

macro_rules! structure {
    ($name:literal) => { structure!($name: concat!($name, ".rs")) };
    ($name:literal / $($file:literal),*) => { structure!($name: $(concat!($name, "/", $file)),*) };
    ($name:literal: $($path:expr),*) => {
        Structure { name: $name, files: &[$(($path, include_str!(concat!("../../../examples/src/", $path)))),*] }
    };
}

pub const STRUCTURES: &[Structure] = &[
    structure!("boxed_meldable_heap" / "mod.rs", "node.rs"),
    structure!("boxed_skew_heap" / "mod.rs", "node.rs"),
    structure!("meldable_heap"),
    structure!("pairing_heap"),
    structure!("pairing_heap_calls"),
    structure!("queue"),
    structure!("random_splay"),
    structure!("rotation_splay" / "mod.rs", "node.rs"),
    structure!("skew_heap"),
    structure!("splay_heap"),
    structure!("splay_map"),
    structure!("splay_tree"),
];

/// Those whose bounds rest on what their nodes store.
pub const STORING: &[Structure] =
    &[structure!("avl_map"), structure!("counter"), structure!("leftist_heap"), structure!("red_black_set")];

impl Structure {
    pub fn named(name: &str) -> &'static Self {
        STRUCTURES.iter().chain(STORING).find(|structure| structure.name == name).expect("a structure of the gallery")
    }

    pub fn analyse(&self, solver: Solver) -> File {
        File::of_crate(self.files, solver, Options::default())
    }

    /// The items of all its files and modules, as the contents of one module.
    pub fn items(&self) -> Vec<Item> {
        let flatten = |item| match item {
            Item::Mod(module) => module.content.map(|content| content.1).unwrap_or_default(),
            Item::Use(ItemUse { tree: UseTree::Path(path), .. }) if path.ident == "node" || path.ident == "proved" => {
                Vec::new()
            }
            item => vec![item],
        };
        self.files
            .iter()
            .flat_map(|file| syn::parse_file(file.1).expect("Rust source").items)
            .flat_map(flatten)
            .collect()
    }
}

/// Does some work with these items as an annotated module.
pub(super) fn with_types<R>(items: &[Item], work: impl FnOnce(&Types) -> R) -> R {
    let (module, files) = (syn::parse_quote!(#[amortised] mod m { #(#items)* }), Files::of_texts(&[]));
    let (parsed, storage, arenas) = (Parsed::default(), Storage::default(), Arenas::default());
    let source = Source::new(&parsed, &storage, &files, Syntax::Item(&module), None);
    work(&Types::new(&source, &arenas, &[]))
}

/// The core program of a module with no bound stated in it, and its marked functions, unless it calls outside.
pub fn lowered(items: &[Item]) -> Option<(Program, Vec<FunctionId>)> {
    with_types(items, |types| lower(&flow::Program::new(types)))
}

pub(super) fn lower(flow: &flow::Program) -> Option<(Program, Vec<FunctionId>)> {
    let (source, goals) = (flow.types.source, flow.types.source.goals());
    let functions = Functions::lower(flow, &goals);
    let needs_summary = |lowered: &Lowered| matches!(lowered.refusal, Some(Refusal { problem: Problem::Needs(_), .. }));
    let (mut program, mut roots) = (functions.program().clone(), Vec::new());
    for (&goal, lowered) in goals.iter().zip(&functions.lowered) {
        program.functions[lowered.id].cost =
            Some(Arguments::parse(&source.marks(goal)[0]).ok()?.cost.unwrap_or_default());
        roots.push(lowered.id);
    }
    (!functions.lowered.iter().any(needs_summary)).then_some((program, roots))
}

/// A marked function of the gallery, after up to three changes that keep it well typed.
/// Large structures are drawn less often, since their proofs take longer.
pub fn mutant(rng: &mut Rng) -> (Program, FunctionId) {
    static GALLERY: OnceLock<Vec<(Program, Vec<FunctionId>)>> = OnceLock::new();
    let gallery = GALLERY.get_or_init(|| {
        STRUCTURES.iter().map(|structure| lowered(&structure.items()).expect("a closed module")).collect()
    });
    let (mut program, root, involved) = loop {
        let (program, roots) = &gallery[rng.usize(..gallery.len())];
        let root = pick(rng, roots);
        let involved = [program.reached(root), vec![root]].concat();
        let size: usize = involved.iter().map(|&function| program.functions[function].body.len()).sum();
        if rng.usize(..size * size) < 40 * 40 {
            break (program.clone(), root, involved);
        }
    };
    let mut changes = rng.usize(1..=3);
    for _ in 0..100 {
        let id = pick(rng, &involved);
        let (mut function, kind) = (program.functions[id].clone(), rng.u8(..5));
        let at = rng.usize(..function.body.len());
        if changes > 0 && mutate(&program, &mut function, at, kind, rng).is_some() && function.is_closed() {
            (program.functions[id], changes) = (function, changes - 1);
        }
    }
    (program, root)
}

pub(super) fn mutate(program: &Program, function: &mut Function, at: ExprId, kind: u8, rng: &mut Rng) -> Option<()> {
    let (fresh, original) = (function.names.len(), function.body.clone());
    match (kind, &mut function.body[at]) {
        (0, Expr::Let { step: Step::Node { left, right, .. }, .. } | Expr::Match { left, right, .. }) => {
            std::mem::swap(left, right);
        }
        // Rotating a node that has just been built undoes a rotation, or adds one.
        (1, Expr::Let { step: Step::Node { left, key, right, .. }, .. }) => {
            let to_left = rng.bool();
            let child = if to_left { *right } else { *left };
            let (a, middle, b) = original.into_iter().find_map(|expr| match expr {
                Expr::Let { step: Step::Node { to, left, key, right }, .. } if to == child => Some((left, key, right)),
                _ => None,
            })?;
            let key = std::mem::replace(key, middle);
            let (lower, upper) = if to_left { ((*left, a), (fresh, b)) } else { ((b, *right), (a, fresh)) };
            (*left, *right) = upper;
            function.names.push(String::new());
            insert(function, at, Step::Node { to: fresh, left: lower.0, key, right: lower.1 });
        }
        // The repeated call works on what the first one returned, where the types allow.
        (2, Expr::Let { step: Step::Call { function: id, trees, keys, .. }, .. }) => {
            let callee = &program.functions[*id];
            let to_trees: Vec<_> = (fresh..fresh + callee.results.len()).collect();
            let (arguments, keys, id) = (trees.clone(), keys.clone(), *id);
            for (index, tree) in trees.iter_mut().enumerate().take(to_trees.len()) {
                if callee.results[index].nonempty || !callee.trees[index].1.nonempty {
                    *tree = to_trees[index];
                }
            }
            function.names.resize(fresh + to_trees.len(), String::new());
            insert(function, at, Step::Call { function: id, trees: arguments, keys, to_trees, to_keys: Vec::new() });
        }
        (3, Expr::Coin { probability, .. }) => *probability = Rational::new(rng.i128(1..6), 6),
        (4, Expr::Return { .. }) => insert(function, at, Step::Tick(Rational::new(rng.i128(1..5), 2))),
        _ => return None,
    }
    Some(())
}

fn insert(function: &mut Function, at: ExprId, step: Step) {
    let before = Expr::Let { step, next: function.body.len(), site: None };
    let moved = std::mem::replace(&mut function.body[at], before);
    function.body.push(moved);
}
