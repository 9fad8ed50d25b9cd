//! An iteration over a few trees must make the calls that `std` makes, and no fewer.

use crate::{UNPAID, function};

const KEY: &str = "#[derive(PartialEq, Eq, PartialOrd)] struct Key;
    impl Ord for Key { fn cmp(&self, _: &Self) -> Ordering { $ Ordering::Less } fn max(self, _: Self) -> Self { self } }";

twins! {
    a_sum_that_stops_early: function("mut a: Tree<i32>, mut b: Tree<i32>", "[&mut a, &mut b].into_iter().$; walk(&b)"),
        "map(|it| { *it = Leaf; None::<u8> }).sum::<Option<u8>>()" => "not be one of integers", "map(|it| { *it = Leaf; 0 }).sum::<u8>()";
    an_any_that_stops_early: function("mut a: Tree<i32>, mut b: Tree<i32>", "[&mut a, &mut b].into_iter().any(|it| { *it = Leaf; $ }); walk(&b)"),
        "true" => UNPAID, "false";
    a_round_that_is_left: function("mut a: Tree<i32>, mut b: Tree<i32>", "for it in [&mut a, &mut b] { *it = Leaf; $ } walk(&b)"),
        "break" => UNPAID, "continue";
    a_maximum_by_a_comparison_that_costs: function("", "[t, t].into_iter().map(|_| Key).max();") + KEY,
        "tick!(1000);" => UNPAID, "";
    a_rival_of_a_step: function("mut a: Tree<i32>", "for it in [&mut a].into_iter().rev() { *it = Leaf } walk(&a)")
            + "trait Rival: Sized { fn $(self) -> std::iter::Empty<Self> { std::iter::empty() } }",
        "rev" => "not supported", "other";
}
