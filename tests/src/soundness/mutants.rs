//! Faults put into the source of the structures that store heights, colours, ranks and bits.
//!
//! A mutant whose bounds are still proved is built with `instrument`, and every call of its runs is audited. It gets
//! `assume_balanced` for that, which makes an audit check the invariant too.

use super::gallery::{STORING, Structure};
use crate::driver::{File, Options};
use crate::user::{Crate, checkout, dependency};
use amortised_analysis::solve::Solver;
use quote::ToTokens;
use std::fmt;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Lit, Member, Stmt, UnOp, parse_quote};

const RUNS: &str = include_str!("../../fixtures/balance/runs.rs");
const OPPOSITES: [[&str; 2]; 4] =
    [["left", "right"], ["rotate_left", "rotate_right"], ["max", "min"], ["Red", "Black"]];

/// Makes the change with this number, counting in the order of the text.
struct Mutator {
    countdown: usize,
    is_done: bool,
    is_in_body: bool,
}

fn opposite(name: &mut syn::Ident) -> Option<()> {
    let pair = OPPOSITES.iter().find(|pair| pair.iter().any(|it| name == it))?;
    *name = syn::Ident::new(pair[usize::from(name == pair[0])], name.span());
    Some(())
}

/// The expression after one of the two changes that it may have.
fn changed(mut expr: Expr, is_first: bool) -> Option<Expr> {
    match &mut expr {
        Expr::Binary(binary) => {
            binary.op = match (binary.op, is_first) {
                (BinOp::Lt(_), true) => parse_quote!(<=),
                (BinOp::Lt(_), false) => parse_quote!(>),
                (BinOp::Gt(_), true) => parse_quote!(>=),
                (BinOp::Gt(_), false) => parse_quote!(<),
                (BinOp::Eq(_), true) => parse_quote!(!=),
                (BinOp::Ne(_), true) => parse_quote!(==),
                (BinOp::And(_), true) => parse_quote!(||),
                (BinOp::Sub(_), true) => parse_quote!(+),
                _ => return None,
            }
        }
        Expr::Lit(literal) => match &mut literal.lit {
            Lit::Bool(truth) if is_first => truth.value ^= true,
            Lit::Int(number) => {
                let other = number.base10_parse::<u8>().ok()?.checked_add_signed(if is_first { 1 } else { -1 })?;
                *number = syn::LitInt::new(&other.to_string(), number.span());
            }
            _ => return None,
        },
        _ if !is_first => return None,
        Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), expr, .. }) => return Some((**expr).clone()),
        Expr::Field(syn::ExprField { member: Member::Named(name), .. }) => opposite(name)?,
        Expr::MethodCall(call) => opposite(&mut call.method)?,
        Expr::Path(path) if path.path.segments[0].ident.to_string().starts_with(char::is_uppercase) => {
            opposite(&mut path.path.segments[0].ident)?;
        }
        _ => return None,
    }
    Some(expr)
}

impl Mutator {
    fn is_due(&mut self) -> bool {
        let is_due = self.countdown == 0 && !self.is_done;
        (self.countdown, self.is_done) = (self.countdown.saturating_sub(1), self.is_done || is_due);
        is_due
    }
}

impl VisitMut for Mutator {
    fn visit_item_impl_mut(&mut self, item: &mut syn::ItemImpl) {
        if item.trait_.is_none() {
            visit_mut::visit_item_impl_mut(self, item);
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        let is_effect =
            |it: &Stmt| matches!(it, Stmt::Expr(Expr::Assign(_) | Expr::Call(_) | Expr::MethodCall(_), Some(_)));
        block.stmts.retain(|statement| !(is_effect(statement) && self.is_due()));
        let was_in_body = std::mem::replace(&mut self.is_in_body, true);
        visit_mut::visit_block_mut(self, block);
        self.is_in_body = was_in_body;
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        for is_first in [true, false] {
            if let Some(other) = changed(expr.clone(), is_first).filter(|_| self.is_in_body && self.is_due()) {
                *expr = other;
            }
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

fn mutants(structure: &Structure) -> impl Iterator<Item = String> {
    let original = syn::parse_file(structure.files[0].1).expect("Rust source");
    (0..).map_while(move |countdown| {
        let (mut file, mut mutator) = (original.clone(), Mutator { countdown, is_done: false, is_in_body: false });
        mutator.visit_file_mut(&mut file);
        mutator.is_done.then(|| file.to_token_stream().to_string())
    })
}

/// Whether every function has a bound, and one of them rests on an invariant or a count.
fn is_proved(text: &str) -> bool {
    let file = File::of_crate(&[("lib.rs", text)], Solver::Simplex, Options::default());
    let mut docs = file.units.iter().flat_map(|unit| &unit.functions).flat_map(|it| &it.documentation);
    file.errors().is_empty() && docs.any(|it| it.contains(", since ") || it.contains("count("))
}

#[derive(Default)]
pub struct Tally {
    /// For each structure, its mutants and those that are proved.
    pub counts: Vec<(&'static str, usize, usize)>,
    /// The proved mutants that rustc refuses, as for a use after a move.
    pub ill_formed: usize,
    /// What the runs printed: a line for each audit that failed, and the number of calls.
    pub output: String,
}

/// Tries one mutant in every `stride`.
pub fn trial(stride: usize, solver: &str) -> Tally {
    let amortised = dependency(&format!("path = {:?}", checkout().join("runtime")), &format!("{solver},instrument"));
    let user = Crate::new("mutants", "2024", &amortised);
    let (mut tally, mut modules) = (Tally::default(), Vec::new());
    for structure in STORING {
        let all = Vec::from_iter(mutants(structure).enumerate().step_by(stride));
        let proved = Vec::from_iter(all.iter().filter(|mutant| is_proved(&mutant.1)));
        tally.counts.push((structure.name, all.len(), proved.len()));
        for (number, text) in proved {
            let name = format!("{}_{number}", structure.name);
            let audited = text.replacen("amortised (cost", "amortised (assume_balanced, cost", 1);
            assert!(audited != *text || structure.name == "counter");
            user.write(&format!("src/{name}.rs"), &audited);
            modules.push((name, structure.name));
        }
    }
    user.write(".cargo/config.toml", "[env]\nAMORTISED_AUDIT = \"all\"");
    loop {
        let declared: String = modules.iter().map(|(name, _)| format!("mod {name};\n")).collect();
        let calls: String = modules.iter().map(|(name, structure)| format!("{structure}!({name});\n")).collect();
        user.write("src/main.rs", &format!("#![allow(warnings)]\n{RUNS}\n{declared}fn main() {{\n{calls}report();}}"));
        let (succeeded, output) = user.cargo(&["run", "--quiet", "--message-format=short"]);
        let before = modules.len();
        let is_refused =
            |name: &str, line: &str| line.starts_with(&format!("src/{name}.rs")) && line.contains("error[");
        modules.retain(|(name, _)| !output.lines().any(|line| is_refused(name, line)));
        tally.ill_formed += before - modules.len();
        if succeeded || modules.len() == before {
            return Tally { output, ..tally };
        }
    }
}

impl Tally {
    pub fn is_clean(&self) -> bool {
        self.output.starts_with("audited calls")
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (name, all, proved) in &self.counts {
            writeln!(f, "{name}: {all} mutants, {proved} still proved")?;
        }
        write!(f, "refused by rustc: {}\n{}", self.ill_formed, self.output)
    }
}
