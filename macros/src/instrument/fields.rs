//! Generated code that reads the numbers and tags in a tree's nodes: to count a mark, and to check an assumed invariant.

use super::access::{Accessors, Code};
use amortised_analysis::balance::invariant::{Class, Content, Tilt};
use amortised_analysis::flow::Program;
use amortised_analysis::potential::Mark;
use amortised_analysis::report::balance;
use amortised_analysis::typing::Types;
use amortised_analysis::typing::slots::Slot;
use amortised_analysis::verdict::balance::Premise;
use amortised_analysis::verdict::payload::Payload;
use proc_macro2::TokenStream;
use quote::quote;

/// A closure from a node to the values at these paths in its payload.
fn reader<'a>(types: &Types<'a>, slot: &Slot<'a>, paths: &[&[usize]]) -> Code<'a> {
    let payload = Payload::of_tree(&Program::new(types), slot.ty);
    let read = |path: &&[usize]| {
        let stored = payload.find(path).ok_or(types.family(slot.form.family))?;
        Accessors(types).number(&stored.route, stored.ty)
    };
    let values = paths.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    Ok(quote!(|__part| [#(#values),*]))
}

/// `walk` holds the tree's root and the closure for its children.
pub fn count<'a>(types: &Types<'a>, slot: &Slot<'a>, walk: &TokenStream, mark: Mark) -> Code<'a> {
    let (reader, tag) = (reader(types, slot, &[&[mark.field]])?, mark.tag as i64);
    Ok(quote!(__call.count(#walk, #reader, #tag)))
}

fn class(class: &Class) -> TokenStream {
    let contents = class.contents.iter().map(|content| match content {
        Content::Any => quote!(::core::option::Option::None),
        Content::Fixed(value) => quote!(::core::option::Option::Some((#value, 0))),
        Content::Level(offset) => quote!(::core::option::Option::Some((#offset, 1))),
    });
    let [least, most] = match class.tilt {
        Tilt::Exactly(tilt) => [tilt; 2],
        Tilt::NotNegative => [0, i64::MAX],
        Tilt::NotPositive => [-i64::MAX, 0],
    };
    let ([left, right], step, children) = (class.base.map(i64::from), class.step, class.children);
    quote!(::amortised::__private::Class {
        contents: &[#(#contents),*], level: [#left, #right, #step], tilt: [#least, #most], children: [#(#children),*],
    })
}

pub fn check<'a>(
    types: &Types<'a>,
    (slot, name): (&Slot<'a>, &str),
    walk: &TokenStream,
    premise: &Premise,
) -> Code<'a> {
    let paths: Vec<_> = premise.invariant.fields.iter().map(|field| &field.path[..]).collect();
    let (reader, classes) = (reader(types, slot, &paths)?, premise.invariant.classes.iter().map(class));
    let (fields, [_, levels]) = ((0..paths.len()).map(|at| balance::field(premise, at)), balance::level(premise));
    let invariant = quote!(::amortised::__private::Invariant { classes: &[#(#classes),*], fields: &[#(#fields),*], levels: #levels });
    Ok(quote!(__call.expect_balance(#name, &#invariant, #walk, #reader);))
}
