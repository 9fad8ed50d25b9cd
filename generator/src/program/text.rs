//! One text holds two programs: `‹…›` is only in the one that is proved, and `«…»` only in its twin.

/// Opens a function that gets or gives a tree, and closes a round of a loop that touches one.
pub const STEP: &str = "«rig::step(); »";
/// Stands where the arguments of the mark go.
pub const CLAIM: &str = "§";

pub fn tick(numerator: u32, denominator: u32) -> String {
    let amount = match (numerator, denominator) {
        (1, 1) => String::new(),
        (_, 1) => numerator.to_string(),
        _ => format!("{numerator} / {denominator}"),
    };
    format!("‹amortised::tick!({amount}); ›«rig::spend({numerator}.0 / {denominator}.0); »")
}

pub fn marked(text: &str, claim: &str) -> String {
    select(text, ['‹', '›'], ['«', '»']).replace(CLAIM, claim)
}

pub fn twin(text: &str) -> String {
    select(text, ['«', '»'], ['‹', '›'])
}

fn select(text: &str, kept: [char; 2], [open, close]: [char; 2]) -> String {
    let pieces = text.split(open).map(|piece| piece.split_once(close).map_or(piece, |(_, after)| after));
    pieces.collect::<String>().replace(kept, "").replace("; ", ";\n")
}
