//! For each type of syn's, the fields that may hold a node.

use super::{Node, Parts, Visit, VisitMut, Walk};

macro_rules! structs {
    ($trait:ident $walk:ident $walk_mut:ident: $($ty:ident($($field:ident)*))*) => {
        $(impl $trait for syn::$ty {
            fn $walk<'a>(&'a self, _visit: Visit<'_, 'a>) {
                $(self.$field.walk(_visit);)*
            }
            fn $walk_mut(&mut self, _visit: VisitMut) {
                $(self.$field.walk_mut(_visit);)*
            }
        })*
    };
}

/// A variant with no fields listed is walked as a whole. Those after the `;` hold no node.
macro_rules! enums {
    ($trait:ident $walk:ident $walk_mut:ident:
        $($ty:ident { $($variant:ident $(($($field:ident)*))?),* ; $($empty:ident)* })*) => {
        $(#[allow(unreachable_patterns)]
        impl $trait for syn::$ty {
            fn $walk<'a>(&'a self, visit: Visit<'_, 'a>) {
                match self {
                    $(Self::$variant { 0: inner, .. } => enums!(inner.walk(visit) $($($field)*)?),)*
                    $(Self::$empty { .. } => {})*
                    unknown => visit(Node::Unknown(unknown)),
                }
            }
            fn $walk_mut(&mut self, visit: VisitMut) {
                match self {
                    $(Self::$variant { 0: inner, .. } => enums!(inner.walk_mut(visit) $($($field)*)?),)*
                    _ => {}
                }
            }
        })*
    };
    ($inner:ident.$walk:ident($visit:ident)) => { $inner.$walk($visit) };
    ($inner:ident.$walk:ident($visit:ident) $($field:ident)+) => {{ $($inner.$field.$walk($visit);)+ }};
}

structs! { Parts parts parts_mut: Block(stmts) ExprPath(attrs qself path) Path(segments) Macro() }

enums! { Parts parts parts_mut:
    Item {
        Const(attrs generics ty expr), Enum(attrs generics variants), ExternCrate(attrs), Fn(attrs sig block),
        ForeignMod(attrs items), Impl(attrs generics trait_ self_ty items), Macro(attrs mac), Mod(attrs content),
        Static(attrs ty expr), Struct(attrs generics fields), Trait(attrs generics supertraits items),
        TraitAlias(attrs generics bounds), Type(attrs generics ty), Union(attrs generics fields), Use(attrs);
    }
    ImplItem { Const(attrs generics ty expr), Fn(attrs sig block), Type(attrs generics ty), Macro(attrs mac); }
    TraitItem {
        Const(attrs generics ty default), Fn(attrs sig default), Type(attrs generics bounds default), Macro(attrs mac);
    }
    FnArg { Receiver(attrs ty), Typed(attrs pat ty); }
    Expr {
        Array(attrs elems), Assign(attrs left right), Async(attrs block), Await(attrs base), Binary(attrs left right),
        Block(attrs block), Break(attrs expr), Call(attrs func args), Cast(attrs expr ty),
        Closure(attrs inputs output body), Const(attrs block), Continue(attrs), Field(attrs base),
        ForLoop(attrs pat expr body), Group(attrs expr), If(attrs cond then_branch else_branch),
        Index(attrs expr index), Infer(attrs), Let(attrs pat expr), Lit(attrs), Loop(attrs body), Macro(attrs mac),
        Match(attrs expr arms), MethodCall(attrs receiver turbofish args), Paren(attrs expr), Path,
        Range(attrs start end), RawAddr(attrs expr), Reference(attrs expr), Repeat(attrs expr len), Return(attrs expr),
        Struct(attrs qself path fields rest), Try(attrs expr), TryBlock(attrs block), Tuple(attrs elems),
        Unary(attrs expr), Unsafe(attrs block), While(attrs cond body), Yield(attrs expr);
    }
    Pat {
        Const(attrs block), Ident(attrs subpat), Lit(attrs), Macro(attrs mac), Or(attrs cases), Paren(attrs pat), Path,
        Range(attrs start end), Reference(attrs pat), Rest(attrs), Slice(attrs elems), Struct(attrs qself path fields),
        Tuple(attrs elems), TupleStruct(attrs qself path elems), Type(attrs pat ty), Wild(attrs);
    }
    Type {
        Array(elem len), BareFn(inputs output), Group(elem), ImplTrait(bounds), Macro(mac), Paren(elem),
        Path(qself path), Ptr(elem), Reference(elem), Slice(elem), TraitObject(bounds), Tuple(elems);
        Infer Never
    }
}

structs! { Walk walk walk_mut:
    AngleBracketedGenericArguments(args) Arm(attrs pat guard body) BareFnArg(attrs ty) Field(attrs ty)
    FieldPat(attrs pat) FieldsNamed(named) FieldValue(attrs expr) Generics(params where_clause) LocalInit(expr diverge)
    PathSegment(arguments) QSelf(ty) Signature(generics inputs output) Variant(attrs fields discriminant)
    WhereClause(predicates)
}

enums! { Walk walk walk_mut:
    Fields { Named, Unnamed(unnamed); Unit }
    ForeignItem { Fn(attrs sig), Static(attrs ty), Type(attrs generics), Macro(attrs mac); }
    GenericArgument {
        Type, Const, AssocType(generics ty), AssocConst(generics value), Constraint(generics bounds); Lifetime
    }
    GenericParam { Lifetime(attrs), Type(attrs bounds default), Const(attrs ty default); }
    PathArguments { AngleBracketed, Parenthesized(inputs output); None }
    Stmt { Local(attrs pat init), Item, Expr, Macro(attrs mac); }
    TypeParamBound { Trait(path); Lifetime PreciseCapture }
    WherePredicate { Type(bounded_ty bounds); Lifetime }
}

impl Walk for syn::ReturnType {
    fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
        if let Self::Type(_, ty) = self {
            ty.walk(visit);
        }
    }
    fn walk_mut(&mut self, visit: VisitMut) {
        if let Self::Type(_, ty) = self {
            ty.walk_mut(visit);
        }
    }
}
