//! The methods of `Option`, `Result`, `bool` and `Ordering`, as one table of Rust that is inlined at no cost.
//!
//! To add a method, add its row, a proved case and a refused twin. A row's first parameter is the receiver, and
//! says by its type (`_`, `&_` or `&mut _`) how the method takes it. Pointers are erased, so `*` passes through a `Box`.

use crate::source::address;
use crate::source::types::{BOOL, DefId, OPTION, ORDERING, RESULT};
use std::cell::OnceCell;
use std::collections::HashMap;
use syn::visit::Visit;
use syn::{ExprClosure, Ident, Item, Path};

#[rustfmt::skip]
const METHODS: &[(DefId, &str, &str)] = &[
    (OPTION, "is_some", "|it: &_| match it { Some(_) => true, None => false }"),
    (OPTION, "is_none", "|it: &_| match it { Some(_) => false, None => true }"),
    (OPTION, "is_some_and", "|it: _, f| match it { Some(x) => f(x), None => false }"),
    (OPTION, "is_none_or", "|it: _, f| match it { Some(x) => f(x), None => true }"),
    (OPTION, "as_ref", "|it: &_| match it { Some(x) => Some(x), None => None }"),
    (OPTION, "as_mut", "|it: &mut _| match it { Some(x) => Some(x), None => None }"),
    (OPTION, "as_deref", "|it: &_| match it { Some(x) => Some(&**x), None => None }"),
    (OPTION, "as_deref_mut", "|it: &mut _| match it { Some(x) => Some(&mut **x), None => None }"),
    (OPTION, "unwrap", "|it: _| match it { Some(x) => x, None => abort() }"),
    (OPTION, "expect", "|it: _, _| match it { Some(x) => x, None => abort() }"),
    (OPTION, "unwrap_or", "|it: _, other| match it { Some(x) => x, None => other }"),
    (OPTION, "unwrap_or_else", "|it: _, f| match it { Some(x) => x, None => f() }"),
    (OPTION, "unwrap_or_default", "|it: _| match it { Some(x) => x, None => Default::default() }"),
    (OPTION, "map", "|it: _, f| match it { Some(x) => Some(f(x)), None => None }"),
    (OPTION, "map_or", "|it: _, other, f| match it { Some(x) => f(x), None => other }"),
    (OPTION, "map_or_else", "|it: _, g, f| match it { Some(x) => f(x), None => g() }"),
    (OPTION, "inspect", "|it: _, f| { if let Some(x) = &it { f(x); } it }"),
    (OPTION, "filter", "|it: _, f| match it { Some(x) if f(&x) => Some(x), _ => None }"),
    (OPTION, "and", "|it: _, other| match it { Some(_) => other, None => None }"),
    (OPTION, "and_then", "|it: _, f| match it { Some(x) => f(x), None => None }"),
    (OPTION, "or", "|it: _, other| match it { Some(x) => Some(x), None => other }"),
    (OPTION, "or_else", "|it: _, f| match it { Some(x) => Some(x), None => f() }"),
    (OPTION, "xor", "|it: _, other| match (it, other) { (Some(x), None) | (None, Some(x)) => Some(x), _ => None }"),
    (OPTION, "zip", "|it: _, other| match (it, other) { (Some(x), Some(y)) => Some((x, y)), _ => None }"),
    (OPTION, "flatten", "|it: _| match it { Some(x) => x, None => None }"),
    (OPTION, "ok_or", "|it: _, error| match it { Some(x) => Ok(x), None => Err(error) }"),
    (OPTION, "ok_or_else", "|it: _, f| match it { Some(x) => Ok(x), None => Err(f()) }"),
    (OPTION, "copied", "|it: _| match it { Some(x) => Some(*x), None => None }"),
    (OPTION, "take", "|it: &mut _| mem::replace(it, None)"),
    (OPTION, "take_if", "|it: &mut _, f| if match it { Some(x) => f(x), None => false } { mem::replace(it, None) } else { None }"),
    (OPTION, "replace", "|it: &mut _, x| mem::replace(it, Some(x))"),
    (OPTION, "insert", "|it: &mut _, x| { *it = Some(x); let Some(x) = it; x }"),
    (OPTION, "get_or_insert", "|it: &mut _, x| { if let None = it { *it = Some(x); } let Some(x) = it; x }"),
    (OPTION, "get_or_insert_with", "|it: &mut _, f| { if let None = it { *it = Some(f()); } let Some(x) = it; x }"),
    (OPTION, "unzip", "|it: _| match it { Some((x, y)) => (Some(x), Some(y)), None => (None, None) }"),
    (RESULT, "unwrap", "|it: _| match it { Ok(x) => x, Err(error) => abort(error) }"),
    (RESULT, "expect", "|it: _, _| match it { Ok(x) => x, Err(error) => abort(error) }"),
    (RESULT, "map_err", "|it: _, f| match it { Ok(x) => Ok(x), Err(error) => Err(f(error)) }"),
    (RESULT, "is_ok", "|it: &_| match it { Ok(_) => true, Err(_) => false }"),
    (RESULT, "is_err", "|it: &_| match it { Ok(_) => false, Err(_) => true }"),
    (RESULT, "ok", "|it: _| match it { Ok(x) => Some(x), Err(_) => None }"),
    (RESULT, "map", "|it: _, f| match it { Ok(x) => Ok(f(x)), Err(error) => Err(error) }"),
    (RESULT, "unwrap_or_else", "|it: _, f| match it { Ok(x) => x, Err(error) => f(error) }"),
    (BOOL, "then", "|it: _, f| if it { Some(f()) } else { None }"),
    (BOOL, "then_some", "|it: _, x| if it { Some(x) } else { None }"),
    (ORDERING, "is_lt", "|it: _| it == Less"),
    (ORDERING, "is_gt", "|it: _| it == Greater"),
    (ORDERING, "is_eq", "|it: _| it == Equal"),
    (ORDERING, "is_ne", "|it: _| it != Equal"),
    (ORDERING, "is_le", "|it: _| it != Greater"),
    (ORDERING, "is_ge", "|it: _| it != Less"),
    (ORDERING, "reverse", "|it: _| match it { Less => Greater, Equal => Equal, Greater => Less }"),
];

/// Syntax that lowering needs and the user did not write. Rows are parsed when first used.
pub struct Library {
    rows: Vec<OnceCell<Option<ExprClosure>>>,
    /// A path for each capitalised name that stands alone in a pattern, by the name's address.
    paths: HashMap<usize, Path>,
    constants: Vec<Path>,
}

impl Library {
    pub fn new(items: &[Item], macros: &crate::source::macros::Macros) -> Self {
        let constants = ["None", "Less", "Equal", "Greater"]
            .map(|name| Ident::new(name, proc_macro2::Span::call_site()).into())
            .into();
        let mut library =
            Self { rows: METHODS.iter().map(|_| OnceCell::new()).collect(), paths: HashMap::new(), constants };
        items.iter().for_each(|item| library.visit_item(item));
        for invocation in macros.all() {
            invocation.expressions().for_each(|expr| library.visit_expr(expr));
            invocation.pattern.iter().for_each(|pattern| library.visit_pat(&pattern.0));
        }
        library
    }

    pub(super) fn method(&self, def: DefId, name: &str) -> Option<&ExprClosure> {
        let row = METHODS.iter().position(|row| row.0 == def && row.1 == name)?;
        self.rows[row].get_or_init(|| syn::parse_str(METHODS[row].2).ok()).as_ref()
    }

    pub(super) fn path_of(&self, name: &Ident) -> Option<&Path> {
        self.paths.get(&address(name)).or_else(|| self.constants.iter().find(|path| path.is_ident(name)))
    }
}

impl Visit<'_> for Library {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        if crate::source::name(&pattern.ident).starts_with(char::is_uppercase) {
            self.paths.insert(address(&pattern.ident), pattern.ident.clone().into());
        }
        syn::visit::visit_pat_ident(self, pattern);
    }
}

#[cfg(test)]
#[test]
fn every_row_parses() {
    let library = Library::new(&[], &Default::default());
    for &(def, name, _) in METHODS {
        assert!(library.method(def, name).is_some(), "{name}");
    }
}
