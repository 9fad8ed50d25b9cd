//! Every mark gets a verdict, wherever it stands.

use crate::{UNPAID, module};

const MARKED: &str = r#"#[amortised(pot = "$")] fn g(&self, t: &List) { walk(t) }"#;

twins! {
    default_method: module(&format!("trait Walks {{ {MARKED} }}"), "", ""), "1" => UNPAID, "|t|";
    impl_in_a_body: module(&format!("fn outer() {{ impl List {{ {MARKED} }} }}"), "", ""), "1" => UNPAID, "|t|";
    impl_in_a_constant: module(&format!("const _: () = {{ impl List {{ {MARKED} }} }};"), "", ""), "1" => UNPAID, "|t|";
    function_in_a_closure:
        module(&format!("fn outer() {{ || {{ {} }}; }}", MARKED.replace("&self, ", "")), "", ""), "1" => UNPAID, "|t|";
    mark_under_cfg_attr:
        module(r#"#[cfg_attr(all(), amortised(pot = "$"))] fn g(t: &List) { walk(t) }"#, "", ""), "1" => UNPAID, "|t|";
    renamed_mark:
        module(r#"use amortised::amortised as bound; #[bound(pot = "$")] fn g(t: &List) { walk(t) }"#, "", ""), "1" => UNPAID, "|t|";
    the_inner_cost_model_wins:
        module(r#"#[amortised(cost = "$")] impl List { #[amortised(pot = "0")] fn g(&self) { walk(self) } }"#, "", "")
            .replacen("#[amortised]", r#"#[amortised(cost = "ticks")]"#, 1),
        "calls" => UNPAID, "ticks";
}
