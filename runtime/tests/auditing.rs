//! Which calls are audited, and when a bound is found not to hold.
#![cfg(feature = "instrument")]

mod generated;

use amortised::__private::Basis::{Log, One, RankLeft, RankRight, Size};
use amortised::__private::{Bound, Function, Term, enter, round};
use amortised::Tree::{self, Leaf};
use amortised::{coin, measure, seed, tick};
use generated::{
    children, linear, logarithmic, move_to_root, node, panic_message, reading, row, spine, splay_max, transforming,
    wander,
};
use std::rc::Rc;
use std::thread;

const fn expecting(allowance: &'static [Term]) -> Function {
    Function::new(Bound { counts_calls: false, expected: true, allowance, ..linear("random") })
}

#[test]
fn a_false_bound_panics_with_the_figures() {
    let (message, report) = measure(|| panic_message(|| move_to_root(spine(200))));
    let expected = "\
        bound does not hold: `move_to_root` with pot = \"rk(t) + 3 log|t| + 1\", result = \"rk\" (assumed)\n\
        a call on 201 leaves had potential 1470.33, but cost 200 and handed back 1446.38: 176.05 too much";
    assert_eq!(message, expected);
    assert!(report.to_string().contains("(assumed; bound does not hold in 1 of the audits)"));
    assert_eq!(measure(|| move_to_root(spine(2))).1.cost(), 3.0);
}

#[test]
fn a_violation_during_a_panic_does_not_abort() {
    struct Violating;
    impl Drop for Violating {
        fn drop(&mut self) {
            move_to_root(spine(200));
        }
    }
    let (message, report) = measure(|| {
        panic_message(|| {
            let _violating = Violating;
            panic!("first")
        })
    });
    assert_eq!(message, "first");
    assert!(report.to_string().contains("bound does not hold in 1"));
}

#[test]
fn an_expensive_call_is_paid_by_stored_potential() {
    let right_spine = (0..200).fold(Leaf, |t, key| Tree::node(Leaf, key, t));
    let before = right_spine.rank();
    let (t, report) = measure(|| splay_max(right_spine));
    let (amortised, bound) = (100.0 + t.rank() - before, 3.0 * 201f64.log2() + 1.0);
    let figures: Vec<f64> = row(&report, "splay_max").unwrap().iter().map(|cell| cell.parse().unwrap()).collect();
    for (figure, expected) in figures.iter().zip([1.0, 100.0, 100.0, 1.0, amortised, bound, bound - amortised]) {
        assert!((figure - expected).abs() < 0.01, "{report}");
    }
}

#[test]
fn each_basis_has_its_value_and_a_missing_result_leaves_the_cost_audited() {
    const ALLOWANCE: &[Term] = &[
        Term(1000.0, RankLeft(0)),
        Term(100.0, RankRight(1)),
        Term(10.0, Size(1)),
        Term(1.0, Log(&[(0, 2.0), (1, 1.0)], -1.0)),
        Term(-0.5, One),
    ];
    static FUNCTION: Function = Function::new(Bound { allowance: ALLOWANCE, ..logarithmic("borrowing") });
    let (a, b) = (spine(2), Tree::node(Leaf, 0, spine(1)));
    let borrowing = |rounds| {
        let mut call = enter(&FUNCTION);
        let trees = [call.tree(node(&a), children), call.tree(node(&b), children)];
        call.before(&trees);
        (0..rounds).for_each(|_| round());
        call.finish();
    };
    assert_eq!(row(&measure(|| borrowing(1136)).1, "borrowing").unwrap()[3..], ["1", "-", "1132.5", "0.5"]);
    assert!(panic_message(|| borrowing(1137)).ends_with("had potential 1136.5, but cost 1137: 0.5 too much"));
}

#[test]
fn rounding_is_no_violation_but_a_small_excess_is() {
    static EXACT: Function = Function::new(Bound { allowance: &[Term(0.1, Size(0))], ..logarithmic("exact") });
    let tenths = |count| transforming(&EXACT, spine(999), |t| (0..count).map(|_| tick!(0.1)).fold(t, |t, ()| t));
    assert_eq!(row(&measure(|| tenths(1000)).1, "exact").unwrap()[6], "0");
    assert!(panic_message(|| tenths(1001)).ends_with("0.1 too much"));
}

#[test]
fn a_million_sorted_inserts_are_sampled() {
    let (t, report) = measure(|| (0..1_000_000).fold(Leaf, |t, key| Tree::node(splay_max(t), key, Leaf)));
    t.dispose();
    assert_eq!(report.cost(), 1_000_000.0);
    let audited: u32 = row(&report, "splay_max").unwrap()[3].parse().unwrap();
    assert!((700..750).contains(&audited), "{report}");
}

#[test]
fn sampling_goes_on_and_is_the_same_on_every_thread() {
    static FUNCTION: Function = Function::new(linear("sampled"));
    let audits = || {
        let t = spine(992);
        let phase = |calls| measure(|| (0..calls).for_each(|_| reading(&FUNCTION, &t, || ()))).1;
        [phase(512), phase(40_960)].map(|report| row(&report, "sampled").unwrap()[3].clone())
    };
    for _ in 0..2 {
        assert_eq!(thread::spawn(audits).join().unwrap(), ["512", "6"]);
    }
}

#[test]
fn an_exponentially_shared_tree_ends_the_audit() {
    struct Shared(Option<Rc<Shared>>);
    static FUNCTION: Function = Function::new(linear("shared"));
    let t = (0..200).fold(None, |t, _| Some(Rc::new(Shared(t))));
    let ((), report) = measure(|| {
        let mut call = enter(&FUNCTION);
        let trees = [call.tree(t.as_deref(), |node| [node.0.as_deref(); 2])];
        call.before(&trees);
        tick!(200);
        assert!(!call.audited());
        call.finish();
    });
    assert_eq!(row(&report, "shared").unwrap(), ["1", "200", "200", "0", "-", "-", "-"]);
    assert!(report.to_string().contains("trees too large to audit in 1 of the calls"));
}

#[test]
fn a_tight_expected_bound_survives_its_unlucky_runs() {
    static TIGHT: Function = expecting(&[Term(2.0, One)]);
    let t = spine(20);
    let ((), report) = measure(|| (0..100_000).for_each(|_| wander(&TIGHT, &t)));
    let cells = row(&report, "random").unwrap();
    assert!(cells[2].parse::<f64>().unwrap() > 10.0 && cells[5] == "mean 2", "{report}");
}

#[test]
fn a_true_expected_bound_may_be_exceeded_nearly_always() {
    static SKEWED: Function = expecting(&[Term(999.0, One)]);
    let gamble = || {
        reading(&SKEWED, &spine(0), || {
            if coin!(999 / 1000) {
                tick!(1000)
            }
        })
    };
    assert!(measure(|| (0..30_000).for_each(|_| gamble())).1.cost() > 29_000_000.0);
}

#[test]
fn a_false_expected_bound_fails_even_after_much_slack() {
    static FALSE: Function = expecting(&[Term(1.5, One)]);
    (0..10_000).for_each(|_| wander(&FALSE, &spine(0)));
    let t = spine(20);
    (0..10).for_each(|_| wander(&FALSE, &t));
    let message = panic_message(|| {
        for fresh in 1..2000 {
            seed(fresh);
            wander(&FALSE, &t);
        }
    });
    assert!(message.starts_with("bound does not hold") && message.contains("potential 1.5 on average"), "{message}");
}

#[test]
fn replaying_an_unlucky_seed_is_no_evidence() {
    static TIGHT: Function = expecting(&[Term(2.0, One)]);
    let t = spine(20);
    let cost = |replayed| {
        seed(replayed);
        measure(|| wander(&TIGHT, &t)).1.cost()
    };
    let unlucky = (0..1000).find(|&candidate| cost(candidate) > 5.0).unwrap();
    assert!((0..1000).all(|_| cost(unlucky) > 5.0));
}

#[amortised::amortised]
mod in_a_trait {
    pub struct Chain(pub Option<Box<Chain>>);

    pub trait Walk {
        fn grow(&mut self);
        fn length(&self, fails: bool) -> u8;
    }

    impl Walk for Chain {
        #[amortised(assume, pot = "2|self| - 2", result = "|self|")]
        fn grow(&mut self) {
            match &mut self.0 {
                Some(next) => next.grow(),
                None => self.0 = Some(Box::new(Chain(None))),
            }
        }

        #[amortised(assume, pot = "1")]
        fn length(&self, fails: bool) -> u8 {
            let Some(next) = &self.0 else { return 1 };
            let rest = next.length(false);
            assert!(!fails, "failed");
            rest + 1
        }
    }
}

#[test]
fn the_methods_of_a_trait_are_counted_once_and_audited() {
    use in_a_trait::{Chain, Walk};
    let chain = |length| (1..length).fold(Chain(None), |rest, _| Chain(Some(Box::new(rest))));
    let (message, report) = measure(|| panic_message(|| chain(3).grow()));
    assert!(message.contains("had potential 6, but cost 2 and handed back 5"), "{message}");
    assert_eq!(report.cost(), 3.0);
    assert_eq!(measure(|| chain(2).length(false)).1.cost(), 2.0);
    assert!(panic_message(|| chain(3).length(false)).contains("had potential 1, but cost 2"));
    assert_eq!(panic_message(|| chain(3).length(true)), "failed");
}
