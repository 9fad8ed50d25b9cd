//! The probe on a call: an announcement just before it, or else a count.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Block, Expr, Stmt, parse_quote};

/// Who counts a call.
#[derive(Clone, Copy, PartialEq)]
pub enum Counter {
    /// An instrumented function of this crate, to which the call is announced.
    Callee,
    /// The same, but known only by its summary, so that its arrival is checked.
    Imported,
    /// The callee has no probes: it is a `const fn`, or no attribute of this copy of the crate expands it.
    Caller,
}

/// The macros that are known to give a value. Any other may give a place, which a probe around it would move.
const VALUES: [&str; 4] = ["vec", "format", "matches", "coin"];

/// Where a probe's own tokens seem to stand.
#[derive(Clone, Copy)]
pub enum Spans {
    /// At the attribute, so that lints pass over them.
    Generated,
    /// At what they wrap, since an operator's panic is located by its operands.
    Written,
}

impl Spans {
    /// A call of the runtime's `function` with `expr` among its arguments. It gets the attributes of `expr`.
    pub fn around(self, function: &str, before: TokenStream, expr: &Expr, after: TokenStream) -> Expr {
        let tokens = Vec::from_iter(expr.to_token_stream());
        let is_attribute = |pair: &&[TokenTree]| matches!(&pair[0], TokenTree::Punct(it) if it.as_char() == '#');
        let (attributes, tokens) = tokens.split_at(2 * tokens.chunks_exact(2).take_while(is_attribute).count());
        let span = tokens.first().filter(|_| matches!(self, Self::Written)).map_or(Span::call_site(), TokenTree::span);
        let function = Ident::new(function, span);
        Expr::Verbatim(
            quote_spanned!(span=> #(#attributes)* ::amortised::__private::#function(#before #(#tokens)* #after)),
        )
    }
}

/// How a call is made known: by the runtime's function that stands `alone`, or by the one that `wraps` a value.
#[derive(Clone, Copy)]
struct Note {
    alone: &'static str,
    wraps: &'static str,
    spans: Spans,
}

impl Note {
    fn call(self) -> TokenStream {
        let function = Ident::new(self.alone, Span::call_site());
        quote!(::amortised::__private::#function())
    }
}

/// Makes the announcement just after the last code that `expr` runs, and says whether it runs any. That code may call
/// annotated functions itself, or leave by a `?`, so the announcement must not come before it.
fn announce_after(expr: &mut Expr, note: Note) -> bool {
    match expr {
        Expr::Path(_) | Expr::Lit(_) | Expr::Closure(_) => false,
        Expr::Macro(call) if !VALUES.iter().any(|name| call.mac.path.is_ident(name)) => false,
        // Inside the `&`, a call would keep a constant from being promoted.
        Expr::Reference(reference) if !is_place(&reference.expr) && !gives_closure(&reference.expr) => {
            announce(expr, note)
        }
        Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Group(syn::ExprGroup { expr, .. })
        | Expr::Reference(syn::ExprReference { expr, .. })
        | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. })
        | Expr::Field(syn::ExprField { base: expr, .. }) => announce_after(expr, note),
        Expr::Index(index) => announce_after(&mut index.index, note) || announce_after(&mut index.expr, note),
        _ => announce(expr, note),
    }
}

fn announce(expr: &mut Expr, note: Note) -> bool {
    // A closure's types come from the parameter that it is for, so no call may stand between them.
    let is_open = gives_closure(expr);
    let in_block = |block: &mut Block| {
        if let Some(Stmt::Expr(last, None)) = block.stmts.last_mut() {
            announce(last, note);
        }
    };
    match expr {
        Expr::Closure(_) => {
            let call = note.call();
            *expr = parse_quote!({ #call; #expr });
        }
        Expr::Block(block) if is_open => in_block(&mut block.block),
        Expr::If(choice) if is_open => {
            in_block(&mut choice.then_branch);
            choice.else_branch.iter_mut().for_each(|it| _ = announce(&mut it.1, note));
        }
        Expr::Match(choice) if is_open => choice.arms.iter_mut().for_each(|arm| _ = announce(&mut arm.body, note)),
        _ => *expr = note.spans.around(note.wraps, quote!(), expr, quote!()),
    }
    true
}

fn gives_closure(expr: &Expr) -> bool {
    let of_block = |block: &Block| matches!(block.stmts.last(), Some(Stmt::Expr(last, None)) if gives_closure(last));
    match expr {
        Expr::Block(block) => of_block(&block.block),
        Expr::If(choice) => of_block(&choice.then_branch) || choice.else_branch.iter().any(|it| gives_closure(&it.1)),
        Expr::Match(choice) => choice.arms.iter().any(|arm| gives_closure(&arm.body)),
        _ => matches!(expr, Expr::Closure(_)),
    }
}

fn is_place(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. })
    )
}

pub fn counted(mut call: Expr, callee: Counter, spans: Spans) -> Expr {
    let (alone, wraps) = if callee == Counter::Caller { ("round", "counting") } else { ("announce", "announcing") };
    let note = Note { alone, wraps, spans };
    let (name, is_announced) = match &mut call {
        Expr::Call(call) => {
            (call.func.to_token_stream().to_string(), call.args.iter_mut().rev().any(|it| announce_after(it, note)))
        }
        Expr::MethodCall(call) => {
            (String::new(), call.args.iter_mut().rev().chain([&mut *call.receiver]).any(|it| announce_after(it, note)))
        }
        _ => (String::new(), false),
    };
    let call = if is_announced {
        call
    } else {
        let first = note.call();
        spans.around("then", quote!([#first],), &call, quote!())
    };
    if callee == Counter::Imported { spans.around("arrived", quote!(), &call, quote!(, #name)) } else { call }
}
