//! `coin!` and `tick!`, under the strictest lints that a user may have.
#![forbid(unsafe_code)]
#![deny(clippy::pedantic, trivial_numeric_casts, unused_results)]

use amortised::__private::Ours;
use amortised::{coin, seed, tick};

const _: [Ours; 2] = [tick!(@ours), coin!(@ours)];

// One test, because without `instrument` all threads share the generator.
#[test]
fn coins_are_repeatable_and_have_their_probability() {
    let tosses = || [(); 64].map(|()| coin!());
    let unseeded = tosses();
    seed(1);
    let first = tosses();
    assert_ne!(first, unseeded);
    seed(1);
    assert_eq!(tosses(), first);
    seed(0);
    assert_eq!(tosses(), unseeded);

    let heads = |toss: fn() -> bool| (0..60_000).filter(|_| toss()).count();
    assert_eq!((heads(|| coin!(0)), heads(|| coin!(1)), heads(|| coin!(3 / 3))), (0, 60_000, 60_000));
    assert!(heads(|| coin!()).abs_diff(30_000) < 600);
    assert!(heads(|| coin!(1 / 3)).abs_diff(20_000) < 600);
    assert!(heads(|| coin!(0.25)).abs_diff(15_000) < 600);

    let () = tick!();
    tick!(3);
    if coin!(1 / 3) { tick!(1 / 2) } else { tick!(0.25) }
}
