//! What the attribute on one function asks for, and the bound that it ends with.

use crate::annotation::{self, Named, Scope};
use crate::language::{FunctionId, Program};
use crate::lower::{Lowered, outgoing};
use crate::potential::{Basis, Potential, Signature};
use crate::report;
use crate::source::slots::{self, Slot};
use crate::source::survey::Words;
use crate::source::types::{Kind, Ty};
use crate::source::{Arguments, Source, Trusted, name, unsupported};
use syn::{FnArg, LitStr, Pat};

/// The trees that go in and come out: how annotations name them, and where they are.
#[derive(Default)]
pub struct Scopes {
    pub going_in: Scope,
    pub coming_out: Scope,
    /// Each tree's parameter, or none for the returned value, and its place within that.
    pub arguments: Vec<(Option<usize>, Slot)>,
    pub results: Vec<(Option<usize>, Slot)>,
}

pub struct Goal {
    pub routine: usize,
    pub id: FunctionId,
    pub arguments: Arguments,
    pub scopes: Scopes,
    pub stated: Option<Signature>,
    /// A `result` that is stated without a `pot`.
    pub result: Option<Potential>,
    is_valid: bool,
}

pub struct Bound {
    pub signature: Signature,
    /// The part of `pot` that `result` hands back.
    pub stored: Potential,
    pub expected: bool,
    /// The assumed functions that it rests on, this one included.
    pub assumptions: Vec<String>,
    pub shares_potential: bool,
}

/// The names that lead to a tree in a parameter. A tuple pattern's variables stand for its elements.
fn within(pattern: Option<&Pat>, index: usize, mut path: Vec<String>) -> Vec<String> {
    let root = match pattern {
        None => "self".to_owned(),
        Some(Pat::Ident(binder)) => name(&binder.ident),
        Some(Pat::Tuple(tuple)) if !tuple.elems.iter().any(|element| matches!(element, Pat::Rest(_))) => {
            match path.first().and_then(|first| tuple.elems.get(first.parse().ok()?)) {
                Some(element @ Pat::Ident(_)) => return within(Some(element), index, path.split_off(1)),
                _ => format!("arg{index}"),
            }
        }
        Some(_) => format!("arg{index}"),
    };
    path.insert(0, root);
    path
}

impl Scopes {
    fn new(source: &Source, routine: usize) -> Self {
        let (types, routine) = (&source.types, &source.routines[routine]);
        let mut scopes = Self::default();
        scopes.coming_out.outgoing = true;
        let result = outgoing(types, &routine.result);
        let parameters = routine.parameters.iter().enumerate().map(|(index, ty)| (Some(index), ty));
        for (parameter, ty) in [(None, &result)].into_iter().chain(parameters) {
            let named = |route: &[slots::Access]| match parameter.map(|index| (index, &routine.signature.inputs[index]))
            {
                None => [vec!["result".to_owned()], slots::path(types, route)].concat(),
                Some((index, FnArg::Receiver(_))) => within(None, index, slots::path(types, route)),
                Some((index, FnArg::Typed(typed))) => within(Some(&typed.pat), index, slots::path(types, route)),
            };
            let found = slots::slots(types, ty);
            let sealed: Vec<_> = found.sealed.iter().map(|(route, reason)| (named(route), reason.clone())).collect();
            scopes.going_in.sealed.extend(sealed.clone());
            scopes.coming_out.sealed.extend(sealed);
            for slot in found.trees {
                let tree = Named { path: named(&slot.route), nonempty: slot.form.nonempty };
                if parameter.is_some() {
                    scopes.going_in.trees.push(tree.clone());
                    scopes.arguments.push((parameter, slot.clone()));
                }
                if parameter.is_none() || slot.loan.is_some() {
                    scopes.coming_out.trees.push(tree);
                    scopes.results.push((parameter, slot));
                }
            }
        }
        scopes
    }
}

/// Why a function without a tree in its signature may still be one over trees that are not understood.
fn hidden_trees(source: &Source, routine: usize) -> Option<syn::Error> {
    let routine = &source.routines[routine];
    let mut sealed = routine.parameters.iter().flat_map(|ty| slots::slots(&source.types, ty).sealed);
    if let Some((_, reason)) = sealed.next() {
        return Some(unsupported(&routine.signature.inputs, reason));
    }
    let is_plain = |ty: &Ty| ty.any(&|part| *part == Ty::Key(Kind::Plain));
    let generics = routine.generics();
    for (input, _) in routine.signature.inputs.iter().zip(&routine.parameters).filter(|(_, ty)| is_plain(ty)) {
        let written = match input {
            FnArg::Receiver(_) => routine.owner.map(|owner| &*owner.self_ty),
            FnArg::Typed(typed) => Some(&*typed.ty),
        };
        let words = written.map(Words::of_type).unwrap_or_default();
        let is_generic = |word: &String| {
            generics.iter().flat_map(|generics| generics.type_params()).any(|parameter| parameter.ident == word)
        };
        let foreign = routine.mentions.iter().any(|mention| mention.trusted == Trusted::Key);
        let own = words
            .0
            .iter()
            .filter(|word| !is_generic(word))
            .filter_map(|word| source.types.own(&source.imports, word)?.def());
        let own: Vec<_> = own.filter_map(|def| source.types.defs[def].item).collect();
        let has_table =
            |words: &Words| ["Vec", "[]", "Slab", "SlotMap", "HashMap"].iter().any(|table| words.0.contains(*table));
        if own.iter().any(|item| has_table(&Words::of_item(item)) || has_table(&words)) {
            return Some(unsupported(
                input,
                "nodes in an arena, linked by indices, which have no shape that ownership shows; own each child in a `Box`",
            ));
        }
        if foreign || !own.is_empty() {
            return Some(unsupported(
                input,
                "a function with no tree in its signature; trees are an enum named `Tree`, or recursive types defined inside an `#[amortised] mod`",
            ));
        }
    }
    None
}

impl Goal {
    pub(super) fn read(source: &Source, routine: usize, defaults: &Arguments, errors: &mut Vec<syn::Error>) -> Self {
        let scopes = Scopes::new(source, routine);
        let mut goal = Self {
            routine,
            id: 0,
            arguments: Arguments::default(),
            scopes,
            stated: None,
            result: None,
            is_valid: false,
        };
        match goal.parse(source) {
            Ok(()) => goal.is_valid = true,
            Err(error) => errors.push(error),
        }
        goal.arguments.cost = goal.arguments.cost.or(defaults.cost);
        goal.arguments.explain |= defaults.explain;
        goal
    }

    fn parse(&mut self, source: &Source) -> syn::Result<()> {
        let mut marks =
            source.routines[self.routine].attributes.iter().filter(|attribute| crate::source::is_attribute(attribute));
        self.arguments = marks.next().map_or(Ok(Arguments::default()), Arguments::parse)?;
        if let Some(second) = marks.next() {
            return Err(syn::Error::new_spanned(second, "invalid annotation: a function has one `#[amortised]`"));
        }
        if self.scopes.arguments.is_empty() && self.scopes.results.is_empty() && !self.arguments.assume {
            hidden_trees(source, self.routine).map_or(Ok(()), Err)?;
        }
        let parse = |text: &LitStr, scope| {
            annotation::parse(&text.value(), scope).map_err(|mistake| report::mistake(text, &mistake))
        };
        let pot = self
            .arguments
            .pot
            .as_ref()
            .filter(|_| !self.arguments.has_hole())
            .map(|pot| parse(pot, &self.scopes.going_in))
            .transpose()?;
        self.result =
            self.arguments.result.as_ref().map(|result| parse(result, &self.scopes.coming_out)).transpose()?;
        self.stated = pot.map(|pot| Signature { pot, result: self.result.take().unwrap_or_default() });
        Ok(())
    }

    /// Puts the stated bound on the core function. One whose annotation is wrong loses its body, so that nothing
    /// is said of its callers.
    pub(super) fn attach(&mut self, source: &Source, lowered: &mut Lowered, errors: &mut Vec<syn::Error>) {
        self.id = lowered.ids[&self.routine];
        let function = &mut lowered.program.functions[self.id];
        if self.is_valid
            && (function.trees.len(), function.results.len())
                != (self.scopes.arguments.len(), self.scopes.results.len())
        {
            let inputs = &source.routines[self.routine].signature.inputs;
            errors.push(unsupported(inputs, "a `&mut` to a value that holds another `&mut`; pass the inner one"));
            self.is_valid = false;
        }
        if self.is_valid {
            (function.stated, function.assumed) = (self.stated.clone(), self.arguments.assume);
        } else {
            (self.stated, self.arguments.assume) = (None, false);
            function.body.clear();
            lowered.refusals.remove(&self.routine);
        }
        function.cost = Some(self.arguments.cost.unwrap_or_default());
    }
}

impl Bound {
    pub(super) fn new(program: &Program, goal: &Goal, signature: Signature, shares_potential: bool) -> Self {
        let (function, Scopes { going_in, coming_out, .. }) = (&program.functions[goal.id], &goal.scopes);
        let owned = |forms: &mut dyn Iterator<Item = bool>| {
            forms.enumerate().filter(|form| form.1).map(|form| form.0).collect::<Vec<_>>()
        };
        let arguments = owned(&mut function.trees.iter().map(|tree| tree.1.stores));
        let results = owned(&mut function.results.iter().map(|form| form.stores));
        let mut stored = Potential::default();
        for (position, &tree) in arguments.iter().enumerate() {
            // A tree lives on under its own name, or in its position, or else in all the results.
            let heirs = match results.iter().find(|&&result| coming_out.trees[result].path == going_in.trees[tree].path)
            {
                Some(same) => std::slice::from_ref(same),
                None if results.len() == arguments.len() => &results[position..=position],
                None => &results,
            };
            for (part, basis) in Basis::rank(tree).into_iter().enumerate() {
                let kept =
                    heirs.iter().map(|&heir| signature.result.get(&Basis::rank(heir)[part])).reduce(|a, b| a.min(b));
                kept.into_iter().for_each(|kept| stored.add(basis.clone(), kept.min(signature.pot.get(&basis))));
            }
        }
        Self {
            signature,
            stored,
            expected: program.tosses_coins(goal.id),
            assumptions: program.assumptions(goal.id),
            shares_potential,
        }
    }

    /// What is left of `pot` besides the stored potential.
    pub fn allowance(&self) -> Potential {
        self.signature.pot.minus(&self.stored)
    }
}
