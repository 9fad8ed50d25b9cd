//! Turns the variables that a closure uses into fields of its first parameter.

use super::Program;
use super::body::{Local, LocalId, Place, Projection, Statement, Use};
use crate::typing::{Ty, Types};

pub struct Capture<'a> {
    pub place: Place<'a>,
    /// The strongest use of it.
    pub usage: Use,
    /// The closure holds a `&mut` to it. Otherwise it holds the value, which is also how a `&` is held.
    pub is_borrowed: bool,
}

fn each_place<'a>(statements: &mut [Statement<'a>], visit: &mut dyn FnMut(&mut Place<'a>, Use)) {
    for statement in statements {
        for (place, usage) in statement.places() {
            visit(place, usage);
        }
        for block in statement.blocks() {
            each_place(block, visit);
        }
    }
}

fn contains(outer: &Place, inner: &Place) -> bool {
    outer.local == inner.local
        && outer.path.len() <= inner.path.len()
        && outer.path.iter().zip(&inner.path).all(|(a, b)| is_same(a, b))
}

fn is_same(a: &Projection, b: &Projection) -> bool {
    match (a, b) {
        (Projection::Field(_, _, a), Projection::Field(_, _, b)) => a == b,
        (a, b) => matches!((a, b), (Projection::Deref(_), Projection::Deref(_))),
    }
}

/// The places that closure number `owner` captures: the longest that exist whatever the closure tests.
pub fn find<'a>(
    program: &Program<'_, 'a>,
    statements: &mut [Statement<'a>],
    locals: &[Local<'a>],
    (owner, is_move): (usize, bool),
) -> Vec<Capture<'a>> {
    let (types, mut captures) = (program.types, Vec::<Capture>::new());
    each_place(statements, &mut |place, usage| {
        if locals[place.local].owner == owner {
            return;
        }
        let (mut place, mut usage) = (place.clone(), usage);
        let cut = place.path.iter().enumerate().find_map(|(index, projection)| match *projection {
            Projection::Field(ty, ..) if Types::is_enum(ty) && types.all_fields(ty).len() > 1 => Some((index, ty)),
            Projection::Deref(target) if is_move => Some((index, types.reference(true, target))),
            Projection::Part(ty, _) => Some((index, ty)),
            _ => None,
        });
        if let Some((length, ty)) = cut {
            place.path.truncate(length);
            place.ty = ty;
        }
        while let Some(inner) = captures.iter().position(|other| contains(&place, &other.place)) {
            let inner = captures.remove(inner);
            usage = if inner.usage > usage { inner.usage } else { usage };
        }
        match captures.iter_mut().find(|other| contains(&other.place, &place)) {
            Some(outer) => outer.usage = if outer.usage > usage { outer.usage } else { usage },
            None => captures.push(Capture { place, usage, is_borrowed: false }),
        }
    });
    for capture in captures.iter_mut() {
        // What looks like a copy of a `&mut` may be written through.
        let may_change =
            capture.usage == Use::Change || (capture.usage == Use::Read && program.may_lend(capture.place.ty));
        capture.is_borrowed = may_change && !is_move;
    }
    captures
}

/// Makes the statements reach each capture through the local `environment`, a `&mut` to the closure.
pub fn redirect<'a>(statements: &mut [Statement<'a>], captures: &[Capture<'a>], environment: LocalId, closure: Ty<'a>) {
    each_place(statements, &mut |place, _| {
        if let Some((index, capture)) = captures.iter().enumerate().find(|(_, capture)| contains(&capture.place, place))
        {
            let fields =
                [Projection::Deref(closure), Projection::Field(closure, 0, index), Projection::Deref(capture.place.ty)];
            place.path =
                [&fields[..2 + usize::from(capture.is_borrowed)], &place.path[capture.place.path.len()..]].concat();
            place.local = environment;
        }
    });
}
