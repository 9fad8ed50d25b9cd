//! Calls of functions from outside the item: built-ins, separately annotated functions, and work on keys.

use super::calls::{CallSite, Probe};
use super::value::{State, Value};
use super::{At, Callee, Claim, Lowerer, Outs, Step};
use crate::language::Key;
use crate::source::is_primitive;

pub const MAKES_TREES: &str =
    "a tree made by code that is not analysed; call a function of the annotated module by its plain path";

pub fn type_arguments(angled: &syn::AngleBracketedGenericArguments) -> Vec<&syn::Type> {
    angled
        .args
        .iter()
        .filter_map(|argument| if let syn::GenericArgument::Type(ty) = argument { Some(ty) } else { None })
        .collect()
}

fn is_standard(segments: &[String]) -> bool {
    segments
        .iter()
        .find(|first| !first.is_empty())
        .is_some_and(|first| ["std", "core", "alloc"].contains(&first.as_str()))
}

impl<'a> Lowerer<'a> {
    /// A function from outside: a built-in, a separately annotated function, or work on keys.
    pub(super) fn foreign(
        &mut self,
        mut state: State<'a>,
        name: (&'a syn::ExprPath, Option<usize>),
        segments: &[String],
        arguments: Vec<Value<'a>>,
        site: CallSite<'a>,
    ) -> Step<Outs<'a>> {
        let (path, Probe::Call(key) | Probe::Name(key)) = (name.0, site.probe);
        if name.1.is_none() && segments == ["abort"] {
            self.opaque(&mut state, &arguments, site.at)?;
            return Ok(self.abort(&state, site.at));
        }
        if let Some(builtin) = self.builtin(&mut state, segments, &arguments, site.at)? {
            return self.apply_builtin(state, builtin, name, arguments, site);
        }
        let is_standard = is_standard(segments);
        let of_type = segments.len() > 1 && segments[segments.len() - 2].starts_with(char::is_uppercase);
        let gets_trees = arguments.iter().any(|argument| self.holds_trees(&state, argument));
        if !gets_trees && !self.learned.tree_makers.contains(&key) {
            self.foreign_key_work(name, segments)?;
            let value = self.opaque(&mut state, &arguments, site.at)?;
            if is_standard
                && segments.iter().any(|part| part == "process")
                && segments.last().is_some_and(|last| last == "exit" || last == "abort")
            {
                return Ok(self.abort(&state, site.at));
            }
            if let Value::Key(Key::Var(var), _) = value {
                self.work.doubtful.insert(var, key);
            }
            return Ok(vec![(state, value)]);
        }
        self.refuse_sealed(&mut state, &arguments, site.at)?;
        if of_type || segments.last().is_some_and(|last| last.starts_with(char::is_uppercase)) || is_standard {
            return self.refuse(path, "a function that gets or gives a tree and is not analysed; define it in the annotated module, or as a free function with `#[amortised]`");
        }
        let (function, interface) = self.import(&path.path)?;
        self.note_call(site, arguments.len(), if interface.is_const { Callee::Const } else { Callee::Elsewhere });
        self.call_core(state, function, &interface.parameters, &interface.result, arguments, site.at)
    }

    /// A function from outside is taken for work on keys. It must not be an analysed one, given a tree that looks like a key.
    pub(super) fn foreign_key_work(
        &mut self,
        (path, within): (&'a syn::ExprPath, Option<usize>),
        segments: &[String],
    ) -> Step<()> {
        let of_own_tree =
            |owner: &String| self.types.own(&self.source.imports, owner).is_some_and(|ty| self.types.holds_trees(&ty));
        let qualifier = segments.len().checked_sub(2).map(|at| &segments[at]);
        let written = path.qself.iter().map(|qself| &*qself.ty).chain(path.path.segments.iter().flat_map(|segment| {
            match &segment.arguments {
                syn::PathArguments::AngleBracketed(angled) => type_arguments(angled),
                _ => Vec::new(),
            }
        }));
        if self.source.roundabout(segments).into_iter().any(|routine| self.is_analysed(routine)) {
            return self.refuse(path, "a path that may lead back to an analysed function of this module; call it by its plain name, or as a method");
        }
        if qualifier.is_some_and(of_own_tree) || self.names_trees(within, written) {
            return self.refuse(path, MAKES_TREES);
        }
        if path.qself.is_none()
            && !is_standard(segments)
            && segments != ["?"]
            && !segments.iter().any(|part| part.starts_with(char::is_uppercase))
            && !qualifier.is_some_and(|owner| is_primitive(owner))
        {
            self.claim_in(within, Claim::Unannotated(&path.path));
        }
        Ok(())
    }

    pub(super) fn names_trees(&self, within: Option<usize>, mut types: impl Iterator<Item = &'a syn::Type>) -> bool {
        within.is_some_and(|routine| types.any(|ty| self.types.holds_trees(&self.written_type(routine, ty))))
    }

    pub(super) fn refuse_sealed(&mut self, state: &mut State<'a>, values: &[Value<'a>], at: At<'a>) -> Step<()> {
        for value in values {
            if let sealed @ Value::Sealed(_) = self.referent(state, value, at)? {
                return self.unusable(&sealed, at);
            }
        }
        Ok(())
    }
}
