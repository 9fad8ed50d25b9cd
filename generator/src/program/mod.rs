//! A program is a marked function with its types and helpers, and a twin of it that counts its own cost.

mod draft;
mod driver;
mod expression;
mod function;
mod hazard;
mod library;
mod loops;
mod scope;
mod species;
mod statement;
pub(crate) mod text;

pub use draft::Form;
pub use hazard::{Hazard, Kind};

use draft::{Body, Draft};
use function::{Plan, Signature};
use species::Species;

pub struct Program {
    pub seed: u64,
    pub form: Form,
    pub counts_calls: bool,
    pub hazards: Vec<&'static Hazard>,
    text: String,
}

impl Program {
    pub fn new(seed: u64) -> Self {
        let d = &mut blank(seed);
        d.wanted = hazard::select(d);
        for _ in 0..d.one_of([0, 0, 0, 1, 1, 2]) {
            d.budget = 2;
            function::helper(d);
        }
        let callee = marked_function(d);

        let (imports, model) = (d.species.imports(), d.model());
        let (on_module, import) = match d.form {
            Form::Module => (format!("‹#[amortised::amortised({model})] ›"), ""),
            _ => (String::new(), "‹use amortised::amortised; ›"),
        };
        let (home, types, inside, outside) = (&d.home, d.species.definition(), d.inside.concat(), d.outside.concat());
        let mut text = format!(
            "pub mod {home} {{ use self::m::*; {imports}\
                {on_module}pub mod m {{ {import}{imports}{types}{inside} }} {outside}{callee} }}\n"
        );
        if d.species == Species::Paper {
            text = text.replace("Link", "Tree<u32>");
        }
        Self { seed, form: d.form, counts_calls: d.counts_calls, hazards: d.placed.clone(), text }
    }

    /// The module that a user would write, with these arguments in the mark.
    pub fn marked(&self, claim: &str) -> String {
        text::marked(&self.text, claim)
    }

    /// The same module with counters in place of attributes, and a function `twin` for the rig.
    pub fn twin(&self) -> String {
        text::twin(&self.text)
    }

    pub fn module(&self) -> String {
        module(self.seed)
    }
}

fn module(seed: u64) -> String {
    format!("p{seed}")
}

fn blank(seed: u64) -> Draft {
    let mut rng = fastrand::Rng::with_seed(seed);
    let form = match rng.u32(..100) {
        0..60 => Form::Module,
        60..85 => Form::Free,
        _ => Form::Alone,
    };
    let linked = Species::Linked { is_list: rng.u32(..100) < 55, is_shared: rng.u32(..100) < 20 };
    Draft {
        form,
        species: if form == Form::Free || rng.u32(..100) < 10 { Species::Paper } else { linked },
        counts_calls: rng.u32(..100) < 80,
        home: module(seed),
        inside: Vec::new(),
        outside: Vec::new(),
        helpers: Vec::new(),
        wanted: Vec::new(),
        placed: Vec::new(),
        body: Body::default(),
        budget: 0,
        names: 0,
        rng,
    }
}

/// Adds the marked function, and gives the twin's driver for it.
fn marked_function(d: &mut Draft) -> String {
    let hiding = hazard::hiding_place(d);
    let trees = d.one_of([1, 2, 2, 2, 3]);
    let mut signature = Signature::random(d, "f", trees);
    let plan = Plan { statements: d.rng.u32(1..4), recurs: d.chance(15), is_marked: true };
    let has_pair = d.form != Form::Free && !plan.recurs && trees < 3 && d.chance(25);
    let is_method = has_pair && hiding.is_none() && d.chance(60);
    if has_pair {
        signature.pair_up(d, if is_method { "self" } else { "w" });
    }
    d.budget = d.rng.u32(2..8);
    let (body, extras) = function::body(d, &signature, plan);

    let arguments = format!("{}, {}", text::CLAIM, d.model());
    let own = signature.parameters.iter().map(|parameter| parameter.name);
    let names: Vec<_> = own.chain(extras.iter().filter_map(|extra| extra.declaration.split(':').next())).collect();
    let function = hazard::Marked { arguments, header: signature.header(&extras), body, names: names.join(", ") };
    let (item, callee) = match hiding {
        Some(hide) => hide(&function),
        None if is_method => (format!("impl Pair {{ {} }} ", function.item()), "Pair::f"),
        None => (function.item(), "m::f"),
    };
    d.inside.push(item);
    driver::driver(d.species, callee, &signature, &extras)
}
