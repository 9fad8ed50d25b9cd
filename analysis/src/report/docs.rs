//! The paragraph that a function's rustdoc gets.

use super::balance;
use crate::annotation::print;
use crate::collections::CollectVec;
use crate::language::CostModel;
use crate::potential::Basis;
use crate::verdict::balance::Cause;
use crate::verdict::{Bound, Goal};

pub const LIMITED: &str = "the system for a logarithmic bound was too large, so there may be one";

pub fn documentation(goal: &Goal, bound: &Bound) -> String {
    let (scopes, allowance) = (&goal.scopes, bound.allowance());
    let spends_rank = allowance.0.iter().any(|term| matches!(term.0, Basis::RankLeft(_) | Basis::RankRight(_)));
    let expected = if bound.expected { "expected " } else { "" };
    let handed_back = print(&bound.signature.result, &scopes.coming_out);
    let claim = if bound.stored.0.is_empty() || spends_rank {
        let rest = if bound.signature.result.0.is_empty() {
            String::new()
        } else {
            format!(", less the {handed_back} that is handed back")
        };
        format!("{expected}cost at most {}{rest}", print(&bound.signature.pot, &scopes.going_in))
    } else {
        let (most, stored) = (print(&allowance, &scopes.going_in), print(&bound.stored, &scopes.going_in));
        format!(
            "{expected}amortised cost at most {most}, with the potential {stored} going in and {handed_back} coming out"
        )
    };
    let counted = match goal.arguments.cost.unwrap_or_default() {
        CostModel::Calls => "Cost counts the calls and loop rounds within one call",
        CostModel::Ticks => "Cost counts ticks",
    };
    let others = |are_assumed: bool| {
        let others = bound.assumptions.iter().filter(|other| other.1 == are_assumed);
        others.map(|other| format!("`{}`", other.0)).collect_vec()
    };
    let mut conditions = Vec::new();
    if let assumed @ [_, ..] = &others(true)[..] {
        conditions.push(format!("the assumed bound of {} holds", assumed.join(" and of ")));
    }
    if let balanced @ [_, ..] = &others(false)[..] {
        conditions.push(format!("the arguments of {} are balanced", balanced.join(" and of ")));
    }
    let mut reason = String::new();
    match &bound.premise {
        Some(premise) if premise.is_assumed => {
            conditions.push("its arguments are balanced".to_owned());
            reason = format!(", provided that {}", balance::invariant(premise));
        }
        Some(premise) => reason = format!(", since {}", balance::invariant(premise)),
        None => {}
    }
    let status = match &conditions[..] {
        _ if goal.arguments.assume => "**Assumed, not proved:**".to_owned(),
        [] => "**Proved:**".to_owned(),
        _ => format!("**Proved if {}:**", conditions.join(", and ")),
    };
    format!("{status} {claim}{reason}. {counted}; a size counts leaves.{}", caveats(bound))
}

fn caveats(bound: &Bound) -> String {
    let mut text = String::new();
    if let Some(doubt) = &bound.doubt {
        let obstacle = balance::obstacle(doubt).replace('\n', ": ");
        text += &format!(" It is linear because {obstacle}.");
        if doubt.premise.is_some() && !matches!(doubt.cause, Cause::Broken { is_marked: true, .. }) {
            text += " `assume_balanced` would give a bound for balanced trees.";
        }
    } else if bound.is_limited {
        text += &format!(" It is linear because {LIMITED}.");
    }
    if !bound.shares_potential {
        text += " It does not keep the potential that the other marked functions store.";
    }
    let strangers = [
        (&bound.strangers.unpaid, "does not pay for it", "do not pay for it"),
        (&bound.strangers.unmarked, "was not analysed", "were not analysed"),
        (&bound.strangers.public, "has public links or marks", "have public links or marks"),
    ];
    let clause = |(names, one, several): (&Vec<String>, &str, &str)| {
        let listed = names.iter().map(|name| format!("`{name}`")).collect_vec().join(", ");
        (!names.is_empty()).then(|| format!("{listed} {}", if names.len() == 1 { one } else { several }))
    };
    let unread = bound.strangers.has_unread_code.then(|| "some code of the module cannot be read".to_owned());
    let clauses = strangers.into_iter().filter_map(clause).chain(unread).collect_vec();
    if !clauses.is_empty() && !bound.stored.0.is_empty() {
        text += &format!(" Such bounds add up only over calls that keep this potential: {}.", clauses.join(", and "));
    }
    if bound.strangers.is_shared && !bound.stored.0.is_empty() {
        text += " Such bounds add up only if each version of a shared tree is used once.";
    }
    text
}
