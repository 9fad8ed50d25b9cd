//! The two procedures that reason about sizes, against brute force and against each other.

use crate::common::{core, module};
use amortised_analysis::check::checker::check_sizes;
use amortised_analysis::check::cone::Cone;
use amortised_analysis::check::derivation::Derivation;
use amortised_analysis::check::route::Route;
use amortised_analysis::check::sizes::is_growth;
use amortised_analysis::language::Settled;
use amortised_analysis::linear::Linear;
use amortised_tests::soundness::subject;
use fastrand::Rng;

const LARGEST: i64 = 8;

fn form(rng: &mut Rng) -> Linear {
    (0..3).fold(Linear::constant(rng.i64(-4..=6)), |form, tree| form.plus(rng.i64(-2..=2), &Linear::size(tree)))
}

/// Some facts about three sizes, a goal, and its least value on the small sizes that the facts allow.
fn question(rng: &mut Rng) -> (Vec<Linear>, Linear, Option<i64>) {
    let facts: Vec<_> = (0..rng.usize(1..5)).map(|_| form(rng)).collect();
    let goal = if rng.bool() { form(rng) } else { facts[0].plus(1, &facts[facts.len() - 1]).shifted(rng.i64(-1..2)) };
    let value = |form: &Linear, point: i64| form.value(|tree| 1 + point / LARGEST.pow(tree as u32) % LARGEST);
    let allowed = (0..LARGEST.pow(3)).filter(|&point| facts.iter().all(|fact| value(fact, point) >= 0));
    let least = allowed.map(|point| value(&goal, point)).min();
    (facts, goal, least)
}

#[test]
fn a_cone_never_overstates_a_least_value() {
    let (mut rng, mut bounded, mut exact) = (Rng::with_seed(3), 0, 0);
    for _ in 0..1_000 {
        let (facts, goal, least) = question(&mut rng);
        let cone = Cone::new(3, &[0, 1, 2], &facts).unwrap();
        assert!(
            cone.generators.iter().all(|generator| facts.iter().all(|fact| generator.value(fact) >= 0))
                || cone.is_empty()
        );
        let Some(least) = least else { continue };
        assert!(!cone.is_empty(), "{facts:?}");
        if let Some(claimed) = cone.least(cone.values(&goal).into_iter()) {
            assert!(claimed <= least, "{facts:?} {goal:?}");
            (bounded, exact) = (bounded + 1, exact + usize::from(claimed == least));
        }
    }
    assert!(bounded > 200 && exact * 4 > bounded * 3, "{exact} of {bounded}");
}

/// `outer` only calls `inner`, so the checker accepts a size fact of `outer` if those of `inner` entail it.
#[test]
fn the_checker_entails_only_what_is_true_and_all_that_the_cone_shows() {
    let text = module(
        r#"#[amortised(pot = "0")] fn inner(a: Tree<u8>, b: Tree<u8>) -> Tree<u8> { a }
        #[amortised] fn outer(a: Tree<u8>, b: Tree<u8>) -> Tree<u8> { inner(a, b) }"#,
    );
    let ((mut program, outer), (_, inner)) = (core(&text, "outer"), core(&text, "inner"));
    let (mut rng, mut verdicts) = (Rng::with_seed(4), [0; 2]);
    for _ in 0..1_000 {
        let (facts, goal, least) = question(&mut rng);
        program.functions[inner].settled = Some(Settled { sizes: facts.clone(), ..Settled::default() });
        let mut derivation = Derivation::new(&program, Route::Exact);
        derivation.prepare(outer).unwrap();
        derivation.sizes.insert(outer, vec![goal.clone()]);
        let entailed = check_sizes(&derivation, vec![outer]).is_ok();
        assert!(!entailed || least.is_none_or(|least| least >= 0), "{facts:?} {goal:?}");
        let cone = Cone::new(3, &[0, 1, 2], &facts).unwrap();
        let shown = cone.is_empty() || cone.least(cone.values(&goal).into_iter()).is_some_and(|least| least >= 0);
        assert!(entailed || !shown, "{facts:?} {goal:?}");
        verdicts[usize::from(entailed)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

/// A search for growth facts goes over the plain ones again, constants and all. The last two seeds depend on that.
#[test]
fn the_checker_accepts_the_size_facts_of_random_programs() {
    let mut grown = 0;
    for seed in (1..1_000).step_by(2).chain([11_007, 26_043]) {
        let (program, root, _) = subject(seed);
        let mut derivation = Derivation::new(&program, Route::Exact);
        if derivation.prepare(root).is_ok() && derivation.sizes.values().flatten().any(is_growth) {
            grown += 1;
            assert_eq!(check_sizes(&derivation, vec![root]), Ok(()), "seed {seed}\n{program}");
        }
    }
    assert!(grown > 50, "{grown}");
}
