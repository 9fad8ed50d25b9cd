//! A mark is dropped: the marked function stands where the attribute may not look, or its mark is spelled otherwise.

use super::{ANY, Hazard, Kind, Writes};
use crate::program::draft::Form;

/// The marked function, in pieces.
pub struct Marked {
    pub arguments: String,
    pub header: String,
    pub body: String,
    /// The parameters, as the arguments of a call that passes them on.
    pub names: String,
}

/// Gives the item that holds the function, and a path by which the twin reaches it.
pub type Hide = fn(&Marked) -> (String, &'static str);

impl Marked {
    pub fn item(&self) -> String {
        self.with(&format!("amortised({})", self.arguments))
    }

    fn with(&self, attribute: &str) -> String {
        format!("‹#[{attribute}] ›pub fn f{} {}", self.header, self.body)
    }

    /// A function that holds `items` and passes its arguments on to `callee`.
    fn entry(&self, items: &str, callee: &str) -> String {
        format!("fn entry{} {{ {items}{callee}({}) }} ", self.header, self.names)
    }

    fn in_local_impl(&self) -> String {
        // A recursive call cannot name a method by its bare name.
        format!("struct Local; impl Local {{ {} }} ", self.item().replace("= f(", "= Local::f("))
    }
}

const fn hazard(name: &'static str, forms: &'static [Form], hide: Hide) -> Hazard {
    Hazard { kind: Kind::DroppedMark, name, forms, writes: Writes::Surroundings(hide) }
}

fn in_trait(entry: &str) -> (String, &'static str) {
    (format!("pub trait Entry {{ {entry} }} impl Entry for () {{}} "), "<() as Entry>::entry")
}

pub const ALL: &[Hazard] = &[
    hazard("in a default method", ANY, |f| in_trait(&f.entry(&f.item(), "f"))),
    hazard("in a local impl", ANY, |f| (format!("pub {}", f.entry(&f.in_local_impl(), "Local::f")), "m::entry")),
    hazard("in a local impl of a default method", ANY, |f| in_trait(&f.entry(&f.in_local_impl(), "Local::f"))),
    hazard("in a plain function", ANY, |f| (format!("pub {}", f.entry(&f.item(), "f")), "m::entry")),
    hazard("in the value of a constant", ANY, |f| {
        let item = format!(
            "pub struct Local; const _: () = {{ impl Local {{ {} }} }}; ",
            f.item().replace("= f(", "= Local::f(")
        );
        (item, "Local::f")
    }),
    hazard("spelled as a path", ANY, |f| (f.with(&format!("::amortised::amortised({})", f.arguments)), "m::f")),
    hazard("under `cfg_attr`", ANY, |f| (f.with(&format!("cfg_attr(all(), amortised({}))", f.arguments)), "m::f")),
];
