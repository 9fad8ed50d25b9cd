//! What counts toward a call and toward a `measure`.
#![cfg(feature = "instrument")]
#![expect(clippy::unit_arg, reason = "generated code wraps calls whatever they return")]

mod generated;

use amortised::__private::{
    Bound, Function, announce, announcing, arrived, helper, leaves, round, then, walked, walking,
};
use amortised::Tree::{self, Leaf, Node};
use amortised::{coin, measure, seed, tick};
use generated::{children, descend, linear, node, panic_message, reading, row, spine};
use std::thread;

fn plainly(t: &Tree<u32>) {
    descend(t, &|_| ());
}

/// Two rounds, half a tick, and a walk of three leaves.
fn shared_helper() {
    let _helper = helper();
    round();
    round();
    tick!(1 / 2);
    walked(3);
}

#[test]
fn a_measure_counts_the_outer_call_and_a_row_does_not() {
    let ((), report) = measure(|| [4, 2].into_iter().for_each(|nodes| plainly(&spine(nodes))));
    assert_eq!(report.cost(), 8.0);
    let expected = "\
function  calls  total cost  worst cost  audited  worst amortised  bound  least slack
descend       2           6           4        2                4      5            1

descend   pot = \"|t|\" (proved)

measured cost, outer calls included: 8";
    assert_eq!(report.to_string(), expected);
}

#[test]
fn one_helper_serves_both_cost_models() {
    static CALLS: Function = Function::new(linear("calls"));
    static TICKS: Function = Function::new(Bound { counts_calls: false, ..linear("ticks") });
    let cost = |function| measure(|| reading(function, &spine(9), || then([announce()], shared_helper()))).1.cost();
    assert_eq!(cost(&CALLS), 7.5);
    assert_eq!(cost(&TICKS), 3.5);
    assert_eq!(measure(shared_helper).1.cost(), 6.5);
}

#[test]
fn ticks_and_walks_cost_their_amounts() {
    let ((), report) = measure(|| {
        tick!();
        tick!(3);
        tick!(1 / 4);
        tick!(0.5);
        assert_eq!(walking(spine(9), |t| leaves(node(t), children)), spine(9));
    });
    assert_eq!(report.cost(), 14.75);
}

#[test]
fn a_marked_callee_has_its_own_row_and_costs_its_caller() {
    static TWICE: Function = Function::new(linear("twice"));
    let (t, small) = (spine(20), spine(3));
    let once = || arrived(descend(&small, announcing(&|_| ())), "descend");
    let (_, report) = measure(|| reading(&TWICE, &t, || [once(), once()]));
    assert_eq!(report.cost(), 9.0);
    assert_eq!(row(&report, "twice").unwrap()[..4], ["1", "8", "8", "1"]);
    assert_eq!(row(&report, "descend").unwrap()[..4], ["2", "6", "3", "2"]);
}

#[test]
fn mutual_recursion_is_recorded_once_for_each_function() {
    static FUNCTIONS: [Function; 2] = [Function::new(linear("even")), Function::new(linear("odd"))];
    fn alternate(turn: usize, t: &Tree<u32>) {
        reading(&FUNCTIONS[turn], t, || {
            if let Node(left, ..) = t {
                alternate(1 - turn, announcing(left));
            }
        });
    }
    let ((), report) = measure(|| alternate(0, &spine(10)));
    assert_eq!(row(&report, "even").unwrap()[..2], ["1", "10"]);
    assert_eq!(row(&report, "odd").unwrap()[..2], ["1", "9"]);
}

#[test]
fn many_functions_are_kept_apart() {
    let names = (0..200).map(|n| &*format!("f{n}").leak());
    let functions = &*names.map(|name| Function::new(linear(name))).collect::<Vec<_>>().leak();
    let call = |(n, function)| reading(function, &spine(200), || walked(n));
    let (_, report) = measure(|| [(); 2].map(|()| functions.iter().enumerate().map(call).sum::<usize>()));
    for n in 0..200 {
        assert_eq!(row(&report, &format!("f{n}")).unwrap()[..2], ["2", &(2 * n).to_string()]);
    }
}

#[test]
fn key_code_counts_toward_nothing_around_it() {
    let other = spine(50);
    let key_code = |_: &u32| {
        plainly(&other);
        shared_helper();
        assert_eq!(measure(|| plainly(&other)).1.cost(), 51.0);
        assert_eq!(panic_message(|| descend(&other, &|&key| assert!(key > 10, "bad key"))), "bad key");
    };
    let ((), report) = measure(|| descend(&spine(3), &key_code));
    assert_eq!(report.cost(), 4.0);
    assert_eq!(row(&report, "descend").unwrap()[..4], ["1", "3", "3", "1"]);
}

#[test]
fn measures_nest() {
    let (inner, outer) = measure(|| {
        plainly(&spine(1));
        let ((), inner) = measure(|| plainly(&spine(5)));
        plainly(&Leaf);
        inner
    });
    assert_eq!((inner.cost(), outer.cost()), (6.0, 9.0));
    assert_eq!(row(&inner, "descend").unwrap()[..2], ["1", "5"]);
    assert_eq!(row(&outer, "descend").unwrap()[..2], ["3", "6"]);
}

#[test]
fn a_panic_keeps_the_cost_so_far_and_disturbs_nothing_later() {
    let ((), report) = measure(|| {
        let fail_at_third = |&key: &u32| {
            if key == 7 {
                announce();
                panic!("bad key");
            }
        };
        assert_eq!(panic_message(|| measure(|| descend(&spine(10), &fail_at_third))), "bad key");
        plainly(&spine(4));
    });
    assert_eq!(report.cost(), 3.0 + 5.0);
    assert_eq!(row(&report, "descend").unwrap()[..4], ["2", "6", "4", "1"]);
}

#[test]
fn a_shadowing_function_is_noticed() {
    let message = panic_message(|| arrived(drop(announcing(spine(1))), "splay"));
    assert!(message.starts_with("not supported: `splay`"), "{message}");
    assert_eq!(measure(|| plainly(&spine(2))).1.cost(), 3.0);
}

#[test]
fn threads_have_their_own_meters_and_coins() {
    let tosses = || [(); 64].map(|()| coin!());
    seed(5);
    let expected = tosses();
    seed(5);
    let (_, report) = measure(|| thread::spawn(move || (plainly(&spine(9)), tosses())).join().unwrap());
    assert_eq!(report.cost(), 0.0);
    assert!(report.to_string().starts_with("no annotated function was called"));
    assert_eq!(tosses(), expected);
}
