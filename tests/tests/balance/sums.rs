//! Amortised bounds add up only if every keeper pays for the potential.

use crate::{assert_documented, bound, proved};

const STATED: &str = r#"#[amortised(pot = "|self.back|", result = "|self.back|")]"#;
const CAVEAT: &str = "Such bounds add up only over calls that keep this potential";

fn queue(push: &str, pop: &str) -> String {
    format!(
        "struct Cell {{ item: u32, next: Option<Box<Cell>> }}
        #[derive(Default)]
        pub struct Queue {{ front: Option<Box<Cell>>, back: Option<Box<Cell>> }}
        impl Queue {{
            pub fn new() -> Self {{ Self {{ front: None, back: None }} }}
            pub fn is_empty(&self) -> bool {{ self.front.is_none() && self.back.is_none() }}
            {push}
            pub fn push(&mut self, item: u32) {{ self.back = Some(Box::new(Cell {{ item, next: self.back.take() }})); }}
            {pop}
            pub fn pop(&mut self) -> Option<u32> {{
                if self.front.is_none() {{
                    while let Some(mut cell) = self.back.take() {{
                        self.back = std::mem::replace(&mut cell.next, self.front.take());
                        self.front = Some(cell);
                    }}
                }}
                let cell = self.front.take()?;
                self.front = cell.next;
                Some(cell.item)
            }}
        }}"
    )
}

#[test]
fn a_bare_keeper_pays_for_a_stated_or_an_inferred_potential() {
    for pop in [STATED, "#[amortised]"] {
        let file = proved(&queue("#[amortised]", pop));
        assert_eq!(bound(&file, "push"), r#"pot = "|self.back| + 1", result = "|self.back|""#);
        assert_eq!(bound(&file, "pop"), r#"pot = "|self.back|", result = "|self.back|""#);
        assert!(!file.function("pop").1.documentation.as_ref().unwrap().contains(CAVEAT));
    }
}

#[test]
fn a_keeper_that_does_not_pay_is_named() {
    let file = proved(&queue(r#"#[amortised(pot = "0")]"#, STATED));
    assert_documented(&file, "pop", &format!("{CAVEAT}: `push` does not pay for it."));
}

#[test]
fn an_unmarked_keeper_is_named() {
    assert_documented(&proved(&queue("", STATED)), "pop", &format!("{CAVEAT}: `push` was not analysed."));
}

#[test]
fn a_keeper_is_named_wherever_it_stands_and_however_it_gets_the_structure() {
    let swap = "std::mem::swap(&mut queue.front, &mut queue.back)";
    let keepers = [
        (
            format!(
                r#"#[amortised] mod inner {{ #[amortised(pot = "0")] pub fn flip(queue: &mut super::Queue) {{ {swap} }} }}"#
            ),
            "was not analysed",
        ),
        (format!("pub fn flip(queues: &mut [Queue]) {{ for queue in queues {{ {swap} }} }}"), "was not analysed"),
        (
            r#"pub struct Other(Option<Box<Cell>>);
            #[amortised(pot = "0")] pub fn flip(other: &mut Other, queue: &mut Queue) { queue.back = other.0.take() }"#
                .into(),
            "does not pay for it",
        ),
    ];
    for (keeper, words) in keepers {
        assert_documented(&proved(&(queue("#[amortised]", STATED) + &keeper)), "pop", &format!("`flip` {words}."));
    }
}
