//! Lowering ends, without a panic and with well-formed code, on sources that are nearly the gallery's.
//! Most of them are ill typed, which a macro sees before rustc does.

use amortised_tests::soundness::gallery::{STRUCTURES, Structure, lowered};
use amortised_tests::soundness::generate::pick;
use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};

const MUTANTS: u64 = 400;

/// Lowers the mutants that parse, and requires that both accepted and refused ones are among them.
fn survive(mutate: impl Fn(&[syn::Item], &mut Rng) -> TokenStream) {
    let gallery: Vec<_> = STRUCTURES.iter().map(Structure::items).collect();
    let (mut outcomes, mut panics) = ([0; 2], Vec::new());
    for seed in 0..MUTANTS {
        let text = mutate(&gallery[seed as usize % gallery.len()], &mut Rng::with_seed(seed)).to_string();
        let lower = || {
            let (mut program, _) = lowered(&syn::parse_file(&text).ok()?.items)?;
            let mut bodies = program.functions.iter_mut().filter(|function| !function.body.is_empty());
            assert!(bodies.all(|function| function.is_closed()));
            Some(program.functions.iter().all(|function| !function.body.is_empty()))
        };
        match std::panic::catch_unwind(lower) {
            Ok(outcome) => outcome.into_iter().for_each(|accepted| outcomes[usize::from(accepted)] += 1),
            Err(_) => panics.push(format!("seed {seed}: {text}")),
        }
    }
    assert!(panics.is_empty(), "{}", panics.join("\n"));
    assert!(outcomes.iter().all(|&count| count > MUTANTS / 20), "{outcomes:?}");
}

fn flatten(tokens: TokenStream, all: &mut Vec<TokenTree>) {
    for token in tokens {
        all.push(token.clone());
        if let TokenTree::Group(group) = token {
            flatten(group.stream(), all);
        }
    }
}

/// Puts `with` in place of the token with this number, counted as `flatten` does.
fn replace(tokens: TokenStream, number: &mut usize, with: &[TokenTree]) -> TokenStream {
    let edit = |token| {
        *number = number.wrapping_sub(1);
        match token {
            _ if *number == usize::MAX => with.to_vec(),
            TokenTree::Group(group) => {
                vec![Group::new(group.delimiter(), replace(group.stream(), number, with)).into()]
            }
            token => vec![token],
        }
    };
    tokens.into_iter().flat_map(edit).collect()
}

#[test]
fn mutated_tokens_never_panic() {
    survive(|items, rng| {
        let (tokens, mut all) = (quote!(#(#items)*), Vec::new());
        flatten(tokens.clone(), &mut all);
        let mut at = rng.usize(..all.len());
        let alike = all.iter().filter(|other| std::mem::discriminant(*other) == std::mem::discriminant(&all[at]));
        let other = pick(rng, &alike.collect::<Vec<_>>()).clone();
        let with = match rng.u8(..8) {
            0 => Vec::new(),
            1 => vec![all[at].clone(), other],
            _ => vec![other],
        };
        replace(tokens, &mut at, &with)
    });
}

/// On its first visit it collects the syntax, and on its second it puts pieces in the wrong places.
struct Shuffler<'a> {
    rng: &'a mut Rng,
    collecting: bool,
    exprs: Vec<syn::Expr>,
    patterns: Vec<syn::Pat>,
    types: Vec<syn::Type>,
    statements: Vec<syn::Stmt>,
}

impl Shuffler<'_> {
    fn strikes(&mut self) -> bool {
        !self.collecting && self.rng.usize(..self.exprs.len()) == 0
    }
}

impl VisitMut for Shuffler<'_> {
    fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
        visit_mut::visit_expr_mut(self, expr);
        self.exprs.extend(self.collecting.then(|| expr.clone()));
        if self.strikes() {
            let other = pick(self.rng, &self.exprs);
            *expr = syn::Expr::Verbatim(match self.rng.u8(..16) {
                0 => quote!((&mut (#expr))),
                1 => quote!((*(#expr))),
                2 => quote!((#expr).clone()),
                3 => quote!((#expr)?),
                4 => quote!((loop { #other; break #expr })),
                5 => quote!(({ while (#other) { #expr; } })),
                6 => quote!((|| #expr)()),
                7 => quote!(((#other) = (#expr))),
                8 => quote!((return #expr)),
                9 => quote!((if (#other) { #expr } else { #other })),
                _ => quote!((#other)),
            });
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut syn::Pat) {
        visit_mut::visit_pat_mut(self, pattern);
        self.patterns.extend(self.collecting.then(|| pattern.clone()));
        if self.strikes() {
            *pattern = pick(self.rng, &self.patterns);
        }
    }

    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        visit_mut::visit_type_mut(self, ty);
        self.types.extend(self.collecting.then(|| ty.clone()));
        if self.strikes() {
            *ty = pick(self.rng, &self.types);
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        visit_mut::visit_block_mut(self, block);
        self.statements.extend(block.stmts.iter().filter(|_| self.collecting).cloned());
        if (0..4).any(|_| self.strikes()) {
            let at = self.rng.usize(..=block.stmts.len());
            if at < block.stmts.len() && self.rng.bool() {
                block.stmts.remove(at);
            } else {
                block.stmts.insert(at, pick(self.rng, &self.statements));
            }
        }
    }
}

#[test]
fn mutated_syntax_never_panics() {
    survive(|items, rng| {
        let (exprs, patterns, types, statements) = Default::default();
        let (mut items, mut shuffler) =
            (items.to_vec(), Shuffler { rng, collecting: true, exprs, patterns, types, statements });
        for collecting in [true, false] {
            shuffler.collecting = collecting;
            items.iter_mut().for_each(|item| shuffler.visit_item_mut(item));
        }
        items.iter().map(ToTokens::to_token_stream).collect()
    });
}
