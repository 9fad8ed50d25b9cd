//! The paragraph that a function's rustdoc gets.

use crate::annotation::print;
use crate::collections::CollectVec;
use crate::language::CostModel;
use crate::potential::Basis;
use crate::verdict::{Bound, Goal};

pub fn documentation(goal: &Goal, bound: &Bound, name: &str) -> String {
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
    let others =
        bound.assumptions.iter().filter(|other| *other != name).map(|other| format!("`{other}`")).collect_vec();
    let status = match &others[..] {
        _ if goal.arguments.assume => "**Assumed, not proved:**".to_owned(),
        [] => "**Proved:**".to_owned(),
        _ => format!("**Proved if the assumed bound of {} holds:**", others.join(" and of ")),
    };
    let apart = if bound.shares_potential {
        ""
    } else {
        " It does not keep the potential that the other marked functions store."
    };
    format!("{status} {claim}. {counted}; a size counts leaves.{apart}")
}
