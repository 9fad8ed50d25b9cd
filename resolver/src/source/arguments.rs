//! The arguments of `#[amortised(…)]`.

use crate::language::CostModel;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Ident, LitStr, Meta, Token};

#[derive(Clone, Default)]
pub struct Arguments {
    pub pot: Option<LitStr>,
    pub result: Option<LitStr>,
    pub cost: Option<CostModel>,
    pub explain: bool,
    pub assume: bool,
    pub assume_balanced: bool,
    has_hole: bool,
}

pub fn is_attribute(attribute: &Attribute) -> bool {
    attribute.path().segments.iter().all(|segment| segment.ident == "amortised")
}

const KNOWN: &str =
    "the arguments are `pot = \"…\"`, `result = \"…\"`, `cost = \"…\"`, `explain`, `assume` and `assume_balanced`";

fn invalid(at: &dyn quote::ToTokens, problem: impl std::fmt::Display) -> Error {
    Error::new_spanned(at, format!("invalid annotation: {problem}"))
}

impl Arguments {
    pub fn parse(attribute: &Meta) -> syn::Result<Self> {
        let arguments = match attribute {
            Meta::Path(_) => Self::default(),
            Meta::List(list) => Self::list.parse2(list.tokens.clone())?,
            Meta::NameValue(pair) => return Err(invalid(pair, "write `#[amortised(pot = \"…\")]`")),
        };
        if arguments.assume && (arguments.pot.is_none() || arguments.has_hole()) {
            return Err(invalid(attribute, "`assume` needs the bound to assume, as `pot = \"…\"`"));
        }
        Ok(arguments)
    }

    /// The arguments on a module, which are defaults for its functions.
    pub fn parse_for_module(attribute: &Meta) -> syn::Result<Self> {
        let arguments = Self::parse(attribute)?;
        match arguments.pot.as_ref().or(arguments.result.as_ref()) {
            Some(text) => Err(invalid(
                text,
                "a bound goes on a function; a module or an impl takes only `cost`, `explain` and `assume_balanced`",
            )),
            None => Ok(arguments),
        }
    }

    pub fn has_hole(&self) -> bool {
        self.has_hole
    }

    fn list(input: ParseStream) -> syn::Result<Self> {
        let mut arguments = Self::default();
        let here = |problem: &str| input.error(format!("invalid annotation: {problem}"));
        let mut seen = Vec::new();
        while !input.is_empty() {
            let key: Ident = input.parse().map_err(|_| here(KNOWN))?;
            if seen.contains(&key) {
                return Err(invalid(&key, format!("`{key}` is given twice")));
            }
            let text = || {
                let text = input.parse::<Token![=]>().and_then(|_| input.parse::<LitStr>());
                text.map_err(|_| invalid(&key, format!("`{key}` takes a string, as in `{key} = \"…\"`")))
            };
            match key.to_string().as_str() {
                "pot" => arguments.pot = Some(text()?),
                "result" => arguments.result = Some(text()?),
                "cost" => {
                    let text = text()?;
                    arguments.cost = Some(match text.value().trim() {
                        "calls" => CostModel::Calls,
                        "ticks" => CostModel::Ticks,
                        _ => return Err(invalid(&text, "`cost` is \"calls\" or \"ticks\"")),
                    });
                }
                "explain" => arguments.explain = true,
                "assume" => arguments.assume = true,
                "assume_balanced" => arguments.assume_balanced = true,
                _ => return Err(invalid(&key, format!("unknown argument `{key}`; {KNOWN}"))),
            }
            seen.push(key);
            if !input.is_empty() {
                input.parse::<Token![,]>().map_err(|_| here("expected `,` between arguments"))?;
            }
        }
        arguments.has_hole = arguments.pot.as_ref().is_some_and(|pot| pot.value().trim() == "?");
        Ok(arguments)
    }
}
