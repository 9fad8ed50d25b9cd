//! Only the annotated item's tokens can be underlined. An error elsewhere goes on the call that leads there.

use crate::collections::CollectVec;
use crate::lower::Functions;
use crate::source::Site;
use syn::Error;

/// `own` takes the error if no call leads to its site.
pub(super) fn error<'a>(functions: &Functions<'a>, site: Site<'a>, own: Site<'a>, mut message: String) -> Error {
    let caller = |site: &Site<'a>| site.within.ancestors().find_map(|def| functions.callers.get(&def).copied());
    let chain = std::iter::successors(Some(site), caller).take(functions.callers.len() + 1).collect_vec();
    let outside = chain.iter().take_while(|site| !site.is_own()).find(|site| !site.within.is_library());
    if let Some((file, number, text)) = outside.and_then(|site| site.line()) {
        message += &format!("\nat {}:{number}: {text}", file.display());
    }
    Error::new_spanned(chain.into_iter().find(|site| site.is_own()).unwrap_or(own).syntax, message)
}
