//! The attribute alone on a method, with its types and helpers in other files.

use crate::{SOLVER, by_path};
use amortised_tests::user::Crate;

const ROOT: &str = "pub mod list;\n#[path = \"elsewhere/steps.rs\"]\nmod steps;\n#[cfg(any())]\nmod broken;\n";
const NODE: &str = "pub struct Node {\n    pub next: Link,\n}\npub type Link = Option<Box<Node>>;\n";
const STEPS: &str = "use crate::list::node::Link;

pub fn length(link: &Link) -> usize {
    link.as_ref().map_or(0, |node| length(&node.next) + 1)
}
";
const LIST: &str = r#"pub mod node;

#[derive(Default)]
pub struct List(node::Link);

impl List {
    #[amortised::amortised(pot = "0")]
    pub fn push(&mut self) {
        self.0 = Some(Box::new(node::Node { next: self.0.take() }));
    }

    #[amortised::amortised(pot = "|self|")]
    pub fn length(&self) -> usize {
        crate::steps::length(&self.0)
    }
}
"#;

fn list(name: &str, features: &str) -> Crate {
    let user = Crate::new(name, "2021", &by_path(features));
    let files =
        [("lib", ROOT), ("list/mod", LIST), ("list/node", NODE), ("elsewhere/steps", STEPS), ("broken", "fn (")];
    files.iter().for_each(|(path, text)| user.write(&format!("src/{path}.rs"), text));
    user
}

#[test]
fn editing_a_helper_redoes_the_proof() {
    let user = list("edited", SOLVER);
    user.succeed(&["check"]);
    user.write("src/elsewhere/steps.rs", &STEPS.replace("+ 1)", "+ length(&None) + 1)"));
    assert!(user.fail(&["check"]).contains("bound does not hold for `length`"));
}

#[test]
fn an_error_in_another_file_has_its_line() {
    let user = list("elsewhere", SOLVER);
    user.write(
        "src/elsewhere/steps.rs",
        &STEPS.replace("link.as_ref().map_or(0, |node| length(&node.next) + 1)", "link.iter().count()"),
    );
    let output = user.fail(&["check"]);
    assert!(output.contains("at src/elsewhere/steps.rs:4: link.iter().count()"), "{output}");
    assert!(output.contains("--> src/list/mod.rs:14:9"), "{output}");
}

#[test]
fn a_mark_windows_line_ends_and_a_shebang_read_alike() {
    let user = list("encodings", SOLVER);
    let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    user.write("src/lib.rs", &format!("#!/usr/bin/env cargo\n{ROOT}"));
    user.write("src/elsewhere/steps.rs", &windows(STEPS));
    user.write("src/list/mod.rs", &windows(&LIST.replace("    #[amortised", "    /* größer */ #[amortised")));
    user.succeed(&["check"]);
    user.write("src/list/mod.rs", &windows(&LIST.replace("|self|", "|self| - 1")));
    assert!(user.fail(&["check"]).contains("bound does not hold"));
}

#[test]
fn tests_and_examples_are_crates_of_their_own() {
    let user = list("targets", SOLVER);
    let body = "#[cfg(test)]\n#[path = \"../src/list/node.rs\"]\nmod node;\n#[cfg(not(test))]\nmod node { pub struct Node { pub next: Link } pub type Link = Option<Box<Node>>; }
        #[amortised::amortised(pot = \"|t| - 1\")]\nfn walk(t: &node::Link) { if let Some(n) = t { walk(&n.next) } }\nfn main() { walk(&None) }";
    ["tests/walk.rs", "examples/walk.rs"].iter().for_each(|path| user.write(path, body));
    user.succeed(&["check", "--all-targets"]);
    user.write("tests/walk.rs", &body.replace("|t| - 1", "1"));
    assert!(user.fail(&["check", "--tests"]).contains("bound does not hold"));
}

#[test]
fn an_instrumented_build_says_what_it_cannot_count() {
    let user = list("partial", &format!("{SOLVER},instrument"));
    let main = "fn main() {
        let mut list = partial::list::List::default();
        (0..5).for_each(|_| list.push());
        println!(\"{}\", amortised::measure(|| (list.length(), list.length())).1);
    }";
    user.write("src/main.rs", main);
    let output = user.succeed(&["run"]);
    assert_eq!(
        output.matches("`partial::list::List::length` are partial; they need `#[amortised]` on `length`").count(),
        1,
        "{output}"
    );
    assert!(output.contains("counts are partial"), "{output}");
    user.write("src/elsewhere/steps.rs", &STEPS.replace("pub fn", "#[amortised::amortised]\npub fn"));
    assert!(!user.succeed(&["run"]).contains("are partial"));
}

#[test]
fn a_marked_type_is_audited_though_its_fields_are_private() {
    let user = Crate::new("private", "2024", &by_path(&format!("{SOLVER},instrument")));
    let main = r#"mod list {
            #[amortised::amortised]
            struct Node(Option<Box<Node>>);
            #[amortised::amortised]
            pub struct List(Option<Box<Node>>);
            pub fn one() -> List { List(Some(Box::new(Node(None)))) }
        }
        #[amortised::amortised(pot = "|list|", assume)]
        fn pay(list: &list::List) { amortised::tick!(3) }
        fn main() { pay(&list::one()) }"#;
    user.write("src/main.rs", main);
    assert!(user.fail(&["run"]).contains("bound does not hold"));
    user.write("src/main.rs", &main.replacen("#[amortised::amortised]", "", 1));
    assert!(user.succeed(&["run"]).contains("they need `#[amortised]` on the type `Node`"));
}

#[test]
fn a_module_without_a_mark_is_a_warning() {
    let output = crate::library("unmarked", "#[amortised::amortised]\npub mod empty {}").succeed(&["check"]);
    assert!(output.contains("no function in this module is marked"), "{output}");
}
