//! Whether a `&mut` argument may still be lent when a call returns. Its tree then cannot be measured.

use amortised_analysis::source::names::Origin;
use amortised_analysis::typing::{Head, Ty};
use quote::{ToTokens, quote};
use syn::{FnArg, Signature, Type};

/// The types of `std` that have no lifetime of their own, in any of its modules.
const OWNED: &str = "BTreeMap BTreeSet BinaryHeap Bound CString Cell ControlFlow Duration Error HashMap HashSet \
                     Infallible Instant IntoIter LinkedList ManuallyDrop Mutex NonZero NonZeroU32 NonZeroU64 \
                     NonZeroUsize OnceCell OnceLock OsString ParseIntError PathBuf PhantomData Pin Range \
                     RangeInclusive RefCell Result Reverse RwLock Saturating String SystemTime TryFromIntError Vec \
                     VecDeque Weak Wrapping";

/// Whether the result may borrow an argument. A type from outside can hide a lifetime, if the signature `may_elide` one.
pub fn may_borrow(result: Ty, may_elide: bool) -> bool {
    result.any(&mut |part| match part.head {
        Head::Adt(def) => def.generics().is_some_and(|generics| generics.lifetimes().next().is_some()),
        Head::Foreign(foreign) => {
            may_elide && !(foreign.origin == Origin::Std && OWNED.split(' ').any(|name| name == foreign.name))
        }
        head => !matches!(head, Head::Tuple | Head::Array(_) | Head::Scalar(_) | Head::Const(_) | Head::Param(..)),
    })
}

/// Whether the result could have a lifetime that it does not name. It cannot if rustc would have several to choose from.
pub fn may_elide(signature: &Signature) -> bool {
    let is_elided = |input: &&FnArg| matches!(input, FnArg::Typed(it) if it.attrs.is_empty() && matches!(&*it.ty, Type::Reference(it) if it.lifetime.is_none()));
    signature.receiver().is_some()
        || signature.inputs.iter().filter(is_elided).count() < 2
        || signature.output.to_token_stream().to_string().contains("impl")
}

/// Whether a `&mut` parameter has a lifetime that something else can hold on to.
pub fn may_stay_lent(signature: &Signature, input: &FnArg) -> bool {
    let ty = match input {
        FnArg::Receiver(receiver) => &receiver.ty,
        FnArg::Typed(typed) => &typed.ty,
    };
    // An alias or `Self` may stand for a reference with any lifetime.
    let Type::Reference(reference) = &**ty else { return true };
    let Some(lifetime) = &reference.lifetime else { return false };
    let (text, name) = (quote!(#signature).to_string(), lifetime.to_string());
    let uses = text.split(|it: char| !(it.is_alphanumeric() || "_'".contains(it))).filter(|word| *word == name).count();
    name != "'_" && (uses > 2 || !signature.generics.lifetimes().any(|own| own.lifetime == *lifetime))
}
