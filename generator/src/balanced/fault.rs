//! A fault is a small slip. Templates mark each place for one as `⟨kind¦right¦wrong⟩`, and such places do not nest.

/// Each kind's word in templates, and its name in reports.
pub const KINDS: [(&str, &str); 5] = [
    ("rotation", "a dropped rotation"),
    ("update", "a dropped update"),
    ("comparison", "a flipped comparison"),
    ("constant", "a changed constant"),
    ("cast", "a truncating cast"),
];

fn places(text: &str) -> impl Iterator<Item = [&str; 4]> {
    text.split('⟨').skip(1).map(|piece| {
        let parts: Vec<_> = piece.split(['¦', '⟩']).collect();
        parts.try_into().expect("a kind, two texts, and what follows")
    })
}

/// The name of the fault at each place.
pub fn names(text: &str) -> Vec<&'static str> {
    places(text).map(|[word, ..]| KINDS.iter().find(|kind| kind.0 == word).expect("a kind of fault").1).collect()
}

/// The text that is wrong at this place alone, if at any.
pub fn commit(text: &str, place: Option<usize>) -> String {
    let start = text.split('⟨').take(1);
    let rest = places(text)
        .enumerate()
        .flat_map(|(at, [_, right, wrong, after])| [if place == Some(at) { wrong } else { right }, after]);
    start.chain(rest).collect()
}
