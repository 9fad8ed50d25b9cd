//! Writes a potential so that the parser reads it back.

use super::Scope;
use crate::collections::{CollectVec, OrderBy, PushAll};
use crate::linear::Linear;
use crate::potential::{Basis, Count, Flank, Potential};
use crate::rational::Rational;

pub fn print(potential: &Potential, scope: &Scope) -> String {
    let ranks: Vec<[Rational; 4]> = (0..scope.trees.len())
        .map(|tree| {
            let [left, right, size] = Basis::rank(tree).map(|basis| potential.get(&basis));
            let whole = left.min(right).min(size).max(left.max(right).max(size).min(Rational::ZERO));
            [whole, left - whole, right - whole, size - whole]
        })
        .collect_vec();
    let mut terms = Vec::new();
    for (part, word) in ["rk", "rk_left", "rk_right"].into_iter().enumerate() {
        match ranks.first() {
            Some(first) if scope.outgoing && ranks.iter().all(|rank| rank[part] == first[part]) => {
                terms.push((first[part], word.to_owned()));
            }
            _ => terms
                .push_all(ranks.iter().enumerate().map(|(t, rank)| (rank[part], format!("{word}({})", scope.name(t))))),
        }
    }
    terms.push_all(ranks.iter().enumerate().map(|(tree, rank)| (rank[3], format!("|{}|", scope.name(tree)))));
    terms.push_all(potential.0.iter().filter_map(|(basis, coefficient)| {
        let Flank { tree, off_left } = basis.flank()?;
        Some((
            *coefficient,
            format!("|{} off its {} spine|", scope.name(tree), if off_left { "left" } else { "right" }),
        ))
    }));
    terms.push_all(potential.0.iter().filter_map(|(basis, coefficient)| {
        let Basis::Count(Count { tree, mark, is_root }) = *basis else { return None };
        let named = scope.trees[tree].marks.iter().find(|it| it.1 == mark).map(|it| it.0.clone());
        let (name, root) =
            (named.unwrap_or_else(|| format!("#{}", mark.tag)), if is_root { "the root of " } else { "" });
        Some((*coefficient, format!("count({root}{}, {name})", scope.name(tree))))
    }));
    let mut logarithms = potential.0.iter().filter(|(basis, _)| basis.tree().is_none()).collect_vec();
    logarithms.order_by(|(basis, _)| if let Basis::Log(form) = basis { form.terms.len() } else { usize::MAX });
    terms.push_all(logarithms.into_iter().map(|(basis, coefficient)| match basis {
        Basis::Log(form) if form.constant == 0 && matches!(form.terms[..], [(_, 1)]) => {
            (*coefficient, format!("log{}", print_form(form, scope)))
        }
        Basis::Log(form) => (*coefficient, format!("log({})", print_form(form, scope))),
        _ => (*coefficient, String::new()),
    }));
    sum(terms, " ")
}

pub fn print_form(form: &Linear, scope: &Scope) -> String {
    let sizes = form.terms.iter().map(|&(tree, weight)| (weight.into(), format!("|{}|", scope.name(tree))));
    sum(sizes.chain([(form.constant.into(), String::new())]), "")
}

fn sum(terms: impl IntoIterator<Item = (Rational, String)>, space: &str) -> String {
    let mut text = String::new();
    for (coefficient, term) in terms.into_iter().filter(|term| !term.0.is_zero()) {
        let sign = if coefficient.is_positive() { '+' } else { '-' };
        if !text.is_empty() {
            text += &format!("{space}{sign}{space}");
        } else if sign == '-' {
            text.push(sign);
        }
        let amount = coefficient.abs();
        if amount != Rational::ONE || term.is_empty() {
            text += &amount.to_string();
            if !term.is_empty() && (!term.starts_with('|') || amount.denominator() != 1) {
                text.push(' ');
            }
        }
        text += &term;
    }
    if text.is_empty() { "0".to_owned() } else { text }
}
