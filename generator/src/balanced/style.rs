//! A style is one way to spell a structure. Templates name its choices as `$word`.

use fastrand::Rng;
use std::collections::BTreeMap;

pub struct Style {
    rng: Rng,
    /// Whether helpers take and give boxes, rather than change them through a `&mut`.
    pub is_by_value: bool,
    words: BTreeMap<&'static str, String>,
}

impl Style {
    pub fn new(mut rng: Rng) -> Self {
        Self { is_by_value: rng.bool(), rng, words: BTreeMap::new() }
    }

    pub fn one_of<T, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices.into_iter().nth(self.rng.u32(..N as u32) as usize).expect("a choice")
    }

    pub fn passing(&self, by_value: &'static str, in_place: &'static str) -> &'static str {
        if self.is_by_value { by_value } else { in_place }
    }

    pub fn define(&mut self, word: &'static str, text: impl Into<String>) {
        self.words.insert(word, text.into());
    }

    pub fn choose<const N: usize>(&mut self, word: &'static str, choices: [&str; N]) {
        let choice = self.one_of(choices);
        self.define(word, choice);
    }

    /// Replaces each word by its text, which may have words of its own.
    pub fn expand(&self, template: &str) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let end = piece.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(piece.len());
            let (word, rest) = piece.split_at(end);
            text += &self.expand(self.words.get(word).unwrap_or_else(|| panic!("`${word}` has no text")));
            text += rest;
        }
        text
    }

    /// Gives nodes an integer field, which `level` reads. It is `empty` for the empty tree, and one more for a new node.
    pub fn store(&mut self, field: &str, int: &str, empty: i32) {
        self.define("field", field);
        self.define("type", int);
        self.define("empty", empty.to_string());
        self.define("fresh", (empty + 1).to_string());
        self.define("odd", (empty + 3).to_string());
        self.choose(
            "read",
            [
                "link.as_ref().map_or($empty, |n| n.$field)",
                "link.as_ref().map(|n| n.$field).unwrap_or($empty)",
                "match link { Some(n) => n.$field, None => $empty }",
                "if let Some(n) = link { n.$field } else { $empty }",
            ],
        );
        self.choose("mark", ["", "", "‹#[amortised::amortised(cost = \"ticks\")] ›"]);
        self.define(
            "level",
            "$mark fn level(link: &Link) -> $type { ⟨cast¦$read¦((($read) as i64 * 64) as u8 / 64) as $type⟩ }\n",
        );
    }
}

/// The template for both sides, with `NEAR` and `FAR` as `left` and `right`, and then the other way round.
pub fn mirrored(template: &str) -> [String; 2] {
    [["left", "right"], ["right", "left"]].map(|[near, far]| template.replace("NEAR", near).replace("FAR", far))
}
