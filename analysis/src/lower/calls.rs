//! Calls. A small helper without recursion or loops is inlined, its call still counted. Others become core functions.

use super::boundary::{Flattened, Received};
use super::evaluate::Evaluator;
use super::shape::{Loans, Shape};
use super::value::{State, Value};
use super::{Interruption, Lowering};
use crate::collections::{CollectVec, PushAll};
use crate::flow::body::Instance;
use crate::flow::definition;
use crate::language::{FunctionId, Step};
use crate::limits;
use crate::source::{Arguments, Kind};
use crate::typing::{Head, Signature};

/// The arguments of a call on one way, and the ways out of it with their results.
type Calls<'a> = Vec<(Vec<Value<'a>>, State<'a>)>;
type Returns<'a> = Lowering<'a, Vec<(State<'a>, Value<'a>)>>;

/// Evaluates a body in place, at no cost of its own.
pub fn inline<'a>(evaluator: &mut Evaluator<'_, 'a>, calls: Calls<'a>, instance: Instance<'a>) -> Returns<'a> {
    let (site, origin) = (evaluator.functions.out.visible(evaluator.site), evaluator.functions.out.origin);
    definition(instance).into_iter().for_each(|def| evaluator.functions.note_call(def, site));
    let body = evaluator.program.body(instance).map_err(Interruption::Refused)?;
    evaluator.functions.out.origin = Some(site);
    evaluator.frames.push(body.clone());
    let mut states = Vec::new();
    for (arguments, mut state) in calls {
        if arguments.len() != body.parameters.len() {
            return Err(Interruption::Refused(site.ill_typed("a call with the wrong number of arguments")));
        }
        body.parameters
            .iter()
            .zip(arguments)
            .for_each(|(&local, value)| state.define(evaluator.cell(local), body.locals[local].ty, value));
        states.push(state);
    }
    let (ends, result) = (evaluator.run(states, &body.statements)?, evaluator.cell(body.result));
    evaluator.frames.pop();
    evaluator.functions.out.origin = origin;
    let take_result = |mut state: State<'a>| {
        let value = state.consume(result);
        (state, value)
    };
    Ok(ends.into_iter().map(take_result).collect_vec())
}

pub fn counted<'a>(evaluator: &mut Evaluator<'_, 'a>, mut calls: Calls<'a>, instance: Instance<'a>) -> Returns<'a> {
    let (program, types, site) =
        (evaluator.program, evaluator.program.types, evaluator.functions.out.visible(evaluator.site));
    let refuse = |problem: &str| Err(Interruption::Refused(site.unsupported(problem)));
    let Head::Function(def) = instance.head else {
        let (function, signature) = evaluator.functions.import(types, instance, site).map_err(Interruption::Refused)?;
        if types.lends_tree(signature.output) {
            return refuse(
                "a `&mut` into a tree from a function that is known by its summary alone; let that function make the change",
            );
        }
        return call_core(evaluator, calls, function, &signature);
    };
    evaluator.functions.note_call(def, site);
    let mark = types.source.marks(def).first().map(|mark| Arguments::parse(mark).unwrap_or_default());
    let (shared, signature) =
        (program.erased(instance, false), types.callable(instance).unwrap_or_else(|| types.signature(def)));
    let is_generic = shared == program.generic(def);
    let lends_tree = types.lends_tree(signature.output);
    let has_nested_loans =
        || signature.inputs.iter().any(|&input| Shape::of_type(program, input, Loans::Tracked).has_nested_loans());
    let is_stated = mark
        .as_ref()
        .is_some_and(|mark| mark.pot.is_some() && !mark.has_hole() && is_generic && (!lends_tree || mark.assume));
    let is_large = evaluator.functions.large.contains(&instance);
    let is_simple = || mark.is_none() && !is_large && program.body(instance).is_ok_and(|body| !body.facts.has_loop);
    let is_inlined = !is_stated
        && (lends_tree || is_simple() || program.erased(instance, true) != program.generic(def) || has_nested_loans());
    let is_bypassed = !is_generic || (is_inlined && !evaluator.functions.recursive.contains(&instance));
    evaluator.functions.bypassed.extend((mark.is_some() && is_bypassed).then_some(def));
    if is_inlined && !evaluator.functions.recursive.contains(&instance) {
        if evaluator.frames.iter().any(|frame| frame.instance == instance) {
            evaluator.functions.recursive.push(instance);
            return Err(Interruption::Restart);
        }
        calls.iter_mut().for_each(|(_, state)| evaluator.functions.out.emit(state, Step::Count, Some(site)));
        let most = evaluator.steps + limits::INLINED * calls.len();
        let returns = inline(evaluator, calls, instance);
        evaluator.functions.large.push_all((evaluator.steps > most && !is_large).then_some(instance));
        return returns;
    }
    if lends_tree {
        return refuse(
            "a `&mut` into a tree from a function that is assumed, or that goes on after its recursive call; let that function make the change, or write it as a loop",
        );
    }
    let function = evaluator.functions.of(shared);
    call_core(evaluator, calls, function, &types.callable(shared).unwrap_or(signature))
}

pub fn through_pointer<'a>(
    evaluator: &mut Evaluator<'_, 'a>,
    (mut arguments, mut state): (Vec<Value<'a>>, State<'a>),
) -> Returns<'a> {
    let (program, types) = (evaluator.program, evaluator.program.types);
    let (Value::Function(pointee), site) = (arguments.remove(0), evaluator.site) else {
        return evaluator.store(&mut state).refuse(crate::typing::outside::ESCAPES);
    };
    let instance = match pointee.head {
        Head::Closure(..) => {
            arguments.insert(0, Value::Data(pointee, 0, Vec::new()));
            pointee
        }
        Head::Function(def) => match types.resolve(def, pointee.args()) {
            Ok((def, args)) if def.kind == Kind::Function && def.function().is_some_and(|it| it.body.is_some()) => {
                types.ty(Head::Function(def), args)
            }
            _ => {
                return Err(Interruption::Refused(site.unsupported("a pointer to this function; call it by its name")));
            }
        },
        _ => pointee,
    };
    let call = if program.is_counted(instance) { counted } else { inline };
    call(evaluator, vec![(arguments, state)], instance)
}

fn call_core<'a>(
    evaluator: &mut Evaluator<'_, 'a>,
    calls: Calls<'a>,
    function: FunctionId,
    signature: &Signature<'a>,
) -> Returns<'a> {
    let (program, mut returns) = (evaluator.program, Vec::new());
    let shapes = signature.inputs.iter().map(|&input| Shape::of_type(program, input, Loans::Tracked)).collect_vec();
    let result = Shape::of_type(program, signature.output, Loans::Frozen);
    for (arguments, mut state) in calls {
        let (store, mut given, mut received) =
            (&mut evaluator.store(&mut state), Flattened::default(), Received::default());
        arguments.iter().zip(&shapes).try_for_each(|(argument, shape)| given.add(store, Some(argument), shape))?;
        let value = received.value(store, &result, "result")?;
        let finals = received.finals(store, &given.loans)?;
        given.call(store, function, &received, finals)?;
        returns.push((state, value));
    }
    Ok(returns)
}
