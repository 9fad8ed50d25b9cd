//! `#[cfg]`. A condition is guessed from rustc's command line, and each guess that is used is kept for rustc to confirm.

use super::files::Configuration;
use super::{is_word, name};
use crate::collections::{CollectVec, Map, sorted_by};
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use std::cell::RefCell;
use syn::{Attribute, Meta};

pub struct Conditions<'a> {
    configuration: &'a Configuration,
    used: RefCell<Map<String, bool>>,
}

fn split_at_commas(tokens: TokenStream) -> Vec<TokenStream> {
    let tokens = tokens.into_iter().collect_vec();
    let parts = tokens.split(|token| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ','));
    parts.filter(|part| !part.is_empty()).map(|part| quote!(#(#part)*)).collect_vec()
}

impl<'a> Conditions<'a> {
    pub(super) fn new(configuration: &'a Configuration) -> Self {
        Self { configuration, used: RefCell::default() }
    }

    pub(super) fn forget(&self) {
        self.used.take();
    }

    /// Each condition that the analysis relied on, and what it was taken to be.
    pub fn used(&self) -> Vec<(String, bool)> {
        sorted_by(self.used.borrow().iter().as_slice(), Ord::cmp)
    }

    fn guess(&self, condition: TokenStream) -> bool {
        let is_set = |option: String| option == "true" || self.configuration.options.contains(&option);
        match &condition.into_iter().collect_vec()[..] {
            [TokenTree::Group(group)] => self.guess(group.stream()),
            [TokenTree::Ident(option)] => is_set(name(option)),
            [TokenTree::Ident(operator), TokenTree::Group(operands)] => {
                let mut operands = split_at_commas(operands.stream()).into_iter().map(|operand| self.guess(operand));
                match &*name(operator) {
                    "all" => operands.all(|holds| holds),
                    "any" => operands.any(|holds| holds),
                    _ => !operands.any(|holds| holds),
                }
            }
            [TokenTree::Ident(option), _, value] => is_set(format!("{}={value}", name(option))),
            _ => false,
        }
    }

    fn holds(&self, condition: TokenStream) -> bool {
        *self.used.borrow_mut().entry(condition.to_string()).or_insert_with(|| self.guess(condition))
    }

    /// The attributes that pass the test and are in force, those under `cfg_attr` included.
    pub fn in_force(&self, attributes: &[Attribute], test: &dyn Fn(&syn::Path) -> bool) -> Vec<Meta> {
        let mut found = Vec::new();
        for attribute in attributes {
            found.append(&mut self.unwrap(&attribute.meta, test));
        }
        found
    }

    fn unwrap(&self, meta: &Meta, test: &dyn Fn(&syn::Path) -> bool) -> Vec<Meta> {
        let (Meta::List(list), true) = (meta, is_word(meta.path(), "cfg_attr")) else {
            return if test(meta.path()) { vec![meta.clone()] } else { Vec::new() };
        };
        let mut parts = split_at_commas(list.tokens.clone()).into_iter();
        let condition = parts.next().unwrap_or_default();
        let mut found = Vec::new();
        for part in parts {
            if let Ok(inner) = syn::parse2(part) {
                found.append(&mut self.unwrap(&inner, test));
            }
        }
        if !found.is_empty() && self.holds(condition) { found } else { Vec::new() }
    }

    /// Whether what carries these attributes is compiled.
    pub fn allow(&self, attributes: &[Attribute]) -> bool {
        let holds = |meta: &Meta| meta.require_list().is_ok_and(|list| self.holds(list.tokens.clone()));
        attributes.is_empty() || self.in_force(attributes, &|path| is_word(path, "cfg")).iter().all(holds)
    }
}
