//! Each way to change a number or a flag out of plain sight, beside a twin that leaves it alone.

use crate::{UNKEPT, cut_if};

twins! {
    a_macro_that_gives_a_place: cut_if("let mut pair = (0, 0); first!(pair) += $; pair.0 != 0",
            "").replace("type Link", "macro_rules! first { (＄pair:expr) => { ＄pair.0 } } type Link"),
        "1" => UNKEPT, "0";
    a_cast_gives_no_place: cut_if("let mut is_cut = true; *(&mut (is_cut $)) = false; is_cut", ""), "as bool" => UNKEPT, "";
    a_closure_that_is_copied_for_each_call: cut_if("let mut calls = 0; twice(move || { calls += 1; calls }) == 1",
            "fn twice(mut count: impl $() -> i32 + Copy) -> i32 { count(); count() }"),
        "FnOnce" => UNKEPT, "FnMut";
    a_closure_used_up_in_another:
        cut_if("let mut sum = 0; let add = |it: i32| sum += it; Some($).map(|it| Some(it).map(add)); sum != 0", ""),
        "1" => UNKEPT, "0";
    a_loan_moved_into_an_inner_closure:
        cut_if("let mut sum = 0; let lent = &mut sum; true.then(|| Some($).map(move |it| *lent += it)); sum != 0", ""),
        "1" => UNKEPT, "0";
    a_closure_that_outside_code_runs:
        cut_if("let (mut sum, mut other) = (0, 0); let add = Some(|| $ += 1); add.into_iter().for_each(|mut it| it()); sum != 0", ""),
        "sum" => UNKEPT, "other";
    a_marker_is_copied: cut_if("let mut pair = (0, std::marker::PhantomData::<Box<u8>>);
            let mut add = || { pair.0 += $; let _copy = pair; }; add(); pair.0 != 0", ""),
        "1" => UNKEPT, "0";
    the_fields_of_an_only_variant_are_captured_apart: cut_if("let mut only = Only::Pair(0, Box::new(1));
            let add = || { let Only::Pair(ref mut sum, _moved) = only; *sum += $; }; add(); let Only::Pair(sum, _) = only; sum != 0",
            "enum Only { Pair(i32, Box<u8>) }"),
        "1" => UNKEPT, "0";
    outside_code_writes_through_a_deref: cut_if("let (mut pair, mut other) = ((Some(0),), (Some(0),)); add(&mut $); pair.0 != Some(0)",
            "fn add(mut pair: impl std::ops::DerefMut<Target = (Option<i32>,)>) { if let Some(it) = pair.0.iter_mut().next() { *it += 1 } }"),
        "pair" => UNKEPT, "other";
    outside_code_writes_through_an_index: cut_if("let mut both = [(Some(0), None::<Box<Node>>), (Some(0), None)]; let side = $;
            if let Some(it) = both[side].0.iter_mut().next() { *it = 1 } both[1].0 != Some(0)", ""),
        "1" => UNKEPT, "0";
    an_iterator_is_used_up_by_a_comparison: cut_if("let (mut calls, mut other) = (0, 0); Counter(&mut $).lt(0..1); calls != 0",
            "struct Counter<'a>(&'a mut i32);
            impl Iterator for Counter<'_> { type Item = i32; fn next(&mut self) -> Option<i32> { *self.0 += 1; None } }"),
        "calls" => UNKEPT, "other";
    a_closure_that_owns_what_it_changes: cut_if("let mut pair = (0, Vec::<u8>::new());
            let set = || { pair.0 = 1; drop(pair) }; $ pair.0 == 0", ""),
        "pair = (0, Vec::new()); set();" => UNKEPT, "set(); pair = (1, Vec::new());";
    a_drop_whose_bound_is_not_known_to_hold:
        cut_if("let (mut is_cut, mut other) = (false, false); { let _guard = Guard(&mut $, &b\"\"[..]); } is_cut",
            "struct Guard<'a, R: std::io::Read>(&'a mut bool, R);
            impl<R: std::io::Read> Drop for Guard<'_, R> { fn drop(&mut self) { *self.0 = true } }"),
        "is_cut" => UNKEPT, "other";
}
