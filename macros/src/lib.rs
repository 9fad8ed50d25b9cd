//! The attribute of the `amortised` crate, which re-exports it. Depend on `amortised`.

#[cfg(feature = "solver")]
mod editor;
#[cfg(feature = "solver")]
mod expand;
#[cfg(all(feature = "solver", feature = "instrument"))]
mod instrument;
#[cfg(feature = "solver")]
mod lints;
#[cfg(feature = "solver")]
mod prove;
#[cfg(feature = "solver")]
mod relay;
mod unchecked;
#[cfg(feature = "solver")]
mod unit;
#[cfg(feature = "solver")]
mod witness;

use proc_macro::TokenStream;

/// Proves a bound on the cost of a function or a method over trees, or of the marked ones in an inline module or an
/// `impl`.
///
/// The claim is `pot(arguments) >= cost + result(what comes out)`, for all arguments.
///
/// | Argument | Meaning |
/// | --- | --- |
/// | `pot = "…"` | The potential of the arguments, such as `rk(t) + 3 log\|t\| + 1`. |
/// | `result = "…"` | The potential handed back, such as `rk`. It is 0 if only `pot` is stated. |
/// | neither | Infer both. |
/// | `pot = "?"` | Infer the bound, and fail with an error that shows it ready to paste. |
/// | `cost = "calls"` | Each call, and each round of a loop, costs 1. This is the default. |
/// | `cost = "ticks"` | Calls and loops are free. |
/// | `explain` | Show the derivation in the build output. |
/// | `assume` | Skip the proof. An instrumented build still audits the bound. |
/// | `assume_balanced` | Claim the bound only for trees that have their structure's invariant. |
///
/// The proved bound is added to the function's documentation.
#[proc_macro_attribute]
pub fn amortised(arguments: TokenStream, item: TokenStream) -> TokenStream {
    #[cfg(feature = "solver")]
    if !*editor::IS_IN_EDITOR {
        return expand::attribute(arguments.into(), item.into()).into();
    } else if let Some(item) = editor::documented(arguments.clone().into(), item.clone().into()) {
        return unchecked::attribute(TokenStream::new(), item.into());
    }
    let mut output = unchecked::attribute(arguments, item);
    if !cfg!(any(feature = "solver", feature = "unchecked")) {
        output.extend(no_solver());
    }
    output
}

/// Goes on with an item once a callee's macro has put its summary in front.
#[doc(hidden)]
#[proc_macro]
pub fn resume(_input: TokenStream) -> TokenStream {
    #[cfg(feature = "solver")]
    return expand::resume(_input.into()).into();
    #[cfg(not(feature = "solver"))]
    no_solver()
}

fn no_solver() -> TokenStream {
    const MESSAGE: &str = "not supported: `amortised` has no solver; enable its feature `z3`, which needs libz3, or \
                           `simplex`, or else `unchecked`, which proves nothing";
    format!("::core::compile_error! {{ {MESSAGE:?} }}").parse().unwrap_or_default()
}
