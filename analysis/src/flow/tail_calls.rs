//! A function that returns a `&mut` into a tree by calling itself last becomes a loop, whose cursor is that `&mut`.

use super::body::{Body, Callee, Cost, Label, LocalId, Loop, Projection, Rvalue, Statement};
use crate::collections::{CollectVec, PushAll};
use crate::source::address;
use crate::typing::{Head, Types};

/// The statements that follow each block around a statement, innermost last, with the label that leads to them.
type Around<'s, 'a> = Vec<(Option<Label>, &'s [Statement<'a>])>;

/// Whether all that is left to do is to hand `value` on as the result.
fn only_returns(mut around: Around, mut value: LocalId, result: LocalId) -> bool {
    while let Some((_, rest)) = around.pop() {
        for statement in rest {
            match statement {
                Statement::Assign(to, Rvalue::Move(from), _)
                    if to.path.is_empty() && from.local == value && from.path.is_empty() =>
                {
                    value = to.local;
                }
                Statement::Assign(to, Rvalue::Borrow(from), _)
                    if to.path.is_empty() && from.local == value && matches!(from.path[..], [Projection::Deref(_)]) =>
                {
                    value = to.local;
                }
                Statement::Exit(label) => {
                    let Some(left) = around.iter().rposition(|block| block.0 == Some(*label)) else { return false };
                    around.truncate(left + 1);
                    break;
                }
                _ => return false,
            }
        }
    }
    value == result
}

fn find<'s, 'a>(body: &Body<'a>, statements: &'s [Statement<'a>], around: &mut Around<'s, 'a>, found: &mut Vec<usize>) {
    for (index, statement) in statements.iter().enumerate() {
        let label = if let Statement::Block(label, _) = statement { Some(*label) } else { None };
        around.push((label, &statements[index + 1..]));
        match statement {
            Statement::Call(value, Callee::Counted(callee), ..) if *callee == body.instance => {
                found.push_all(only_returns(around.clone(), *value, body.result).then(|| address(statement)));
            }
            Statement::Block(_, inner) => find(body, inner, around, found),
            Statement::Switch(switch) => {
                [&switch.then, &switch.otherwise].into_iter().for_each(|inner| find(body, inner, around, found))
            }
            _ => {}
        }
        around.pop();
    }
}

fn replace<'a>(body: &Body<'a>, statements: &mut [Statement<'a>], found: &[usize], [again, unused]: [Label; 2]) {
    let whole = |local: LocalId| super::body::Place { local, path: Vec::new(), ty: body.locals[local].ty };
    for statement in statements {
        if let (true, Statement::Call(_, _, arguments, site)) = (found.contains(&address(statement)), &*statement) {
            let pass = |(&to, &from)| Statement::Assign(whole(to), Rvalue::Move(whole(from)), *site);
            let passes = body.parameters.iter().zip(arguments).map(pass);
            let jump = [Statement::Spend(Cost::Round, *site)].into_iter().chain(passes).chain([Statement::Exit(again)]);
            *statement = Statement::Block(unused, jump.collect_vec());
        } else {
            for inner in statement.blocks() {
                replace(body, inner, found, [again, unused]);
            }
        }
    }
}

/// Whether a statement borrows a variable itself, which the next round would reuse.
fn borrows_variable(statements: &mut [Statement]) -> bool {
    statements.iter_mut().any(|statement| match statement {
        Statement::Assign(_, Rvalue::Borrow(place), _) => {
            !place.path.iter().any(|step| matches!(step, Projection::Deref(_)))
        }
        _ => statement.blocks().into_iter().any(|inner| borrows_variable(inner)),
    })
}

/// No label of the body is above `labels`.
pub(super) fn into_loop<'a>(types: &Types<'a>, body: &mut Body<'a>, labels: Label, site: crate::source::Site<'a>) {
    if !types.lends_tree(body.locals[body.result].ty) {
        return;
    }
    let mut found = Vec::new();
    find(body, &body.statements, &mut Vec::new(), &mut found);
    // The result outlives the call, so the only `&mut` that it can come from points to no variable of this function.
    let lends = |ty| types.lends(ty, &|_| true);
    let loans = body.parameters.iter().map(|&it| body.locals[it].ty).filter(|&ty| lends(ty)).collect_vec();
    let has_one_loan = matches!(loans[..], [only] if only.head == Head::Ref(true) && !lends(only.args[0]));
    if found.is_empty() || (!has_one_loan && borrows_variable(&mut body.statements)) {
        return;
    }
    let ([done, again, unused], mut round) =
        ([1, 2, 3].map(|fresh| labels + fresh), std::mem::take(&mut body.statements));
    replace(body, &mut round, &found, [again, unused]);
    round.push(Statement::Exit(done));
    let repeat = Loop { label: done, body: vec![Statement::Block(again, round)], is_counted: true, site };
    (body.statements, body.facts.has_loop) = (vec![Statement::Loop(Box::new(repeat))], true);
}
