//! The rule of a `macro_rules!` that rustc takes.

use crate::{UNPAID, plain, proved, refused};

/// With these rules, the first call is refused in these words and the second is proved.
fn twins(rules: &str, hiding: &str, words: &str, sound: &str) {
    let program = |call| plain(&format!("macro_rules! by {{ {rules} }}"), "", call);
    refused(&program(hiding), words);
    proved(&program(sound));
}

#[test]
fn an_operator_is_one_token() {
    twins("(< $($rest:tt)*) => {}; (<= $t:expr) => { walk($t) }", "by!(<= t)", UNPAID, "by!(< t)");
}

#[test]
fn an_arrow_to_the_left_is_one_token() {
    twins("($t:ident $one:tt) => { walk($t) }; ($($rest:tt)*) => {}", "by!(t <-)", UNPAID, "by!(t < -)");
}

#[test]
fn nothing_is_no_visibility() {
    twins("($t:ident; $v:vis) => {}; ($t:ident; $($rest:tt)*) => { walk($t) }", "by!(t;)", UNPAID, "by!(t; pub)");
    twins(
        "($t:ident; $v:vis $next:ty) => {}; ($t:ident; $($rest:tt)*) => { walk($t) }",
        "by!(t; 1)",
        UNPAID,
        "by!(t; &u8)",
    );
}

#[test]
fn a_rule_that_rustc_may_judge_otherwise_is_refused() {
    let doubtful = [("a", "r#a", "a"), ("$x:literal", "-true", "-1"), ("$x:path", "a(b) -> c", "a::b")];
    for (matcher, hiding, sound) in doubtful {
        let rules = format!("($t:ident; {matcher}) => {{}}; ($t:ident; $($rest:tt)*) => {{ walk($t) }}");
        twins(&rules, &format!("by!(t; {hiding})"), "not supported", &format!("by!(t; {sound})"));
    }
    twins("(0) => {}; (/** a */ $t:ident) => { walk($t) }; ($($rest:tt)*) => {}", "by!(t)", "not supported", "by!(0)");
}

#[test]
fn an_assignment_that_is_handed_to_a_format_runs() {
    let call = |variable: &str| {
        format!("let (mut deep, mut other) = (false, false); by!({variable} = true); if deep {{ walk(t) }}")
    };
    twins(r#"($it:expr) => { println!("{:?}", $it) }"#, &call("deep"), UNPAID, &call("other"));
}

#[test]
fn let_is_no_expression() {
    twins("($e:expr) => {}; (let $u:ident = $t:expr) => { walk($t) }", "by!(let u = t)", UNPAID, "by!(t)");
}

#[test]
fn a_fragment_that_is_handed_on_must_fit_one_rule() {
    let rules = "(as $t:ty) => {}; (as $t:expr) => { walk($t) }; (on $t:expr) => { by!(as $t) }; (off $t:expr) => { by!() }; () => {}";
    twins(rules, "by!(on t)", "not supported", "by!(off t)");
}
