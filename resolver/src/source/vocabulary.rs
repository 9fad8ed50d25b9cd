//! Whether a word stands in a text, even if only in a comment or a string.

use super::lexer::is_word_byte;
use std::sync::OnceLock;

/// A Bloom filter of one text's words. Most searches fail, and those need no scan.
#[derive(Default)]
pub struct Vocabulary(OnceLock<Filter>);

struct Filter {
    bits: Box<[u8]>,
    is_ascii: bool,
}

/// Whether rustc may read a word in a text that does not have its bytes, since it normalises names.
pub fn may_be_respelt(text: &str, word: &str) -> bool {
    !word.is_ascii() && !text.is_ascii()
}

/// Words with spaces between them.
pub struct WordList(&'static str, Vocabulary);

/// Gives each word's hash and its extent to `test`, until that says yes.
fn any_word(text: &[u8], test: &mut dyn FnMut(usize, usize, usize) -> bool) -> bool {
    let mut at = 0;
    while at < text.len() {
        let (start, mut hash) = (at, 0);
        while at < text.len() && is_word_byte(text[at]) {
            hash = (hash * 131 + text[at] as usize) % 16_777_213;
            at += 1;
        }
        if at > start && test(hash, start, at) {
            return true;
        }
        at += 1;
    }
    false
}

fn filter(text: &str) -> Filter {
    let mut bits: Box<[u8]> = vec![0; text.len() / 2 + 1].into();
    any_word(text.as_bytes(), &mut |hash, _, _| {
        bits[hash / 8 % bits.len()] |= 1 << (hash % 8);
        false
    });
    Filter { bits, is_ascii: text.is_ascii() }
}

impl Vocabulary {
    /// `text` must be the same each time.
    pub fn has<'t>(&self, text: &dyn Fn() -> &'t str, word: &str) -> bool {
        let Filter { bits, is_ascii } = self.0.get_or_init(|| filter(text()));
        if !is_ascii && !word.is_ascii() {
            return true;
        }
        let (bits, word) = (&**bits, word.as_bytes());
        any_word(word, &mut |hash, _, _| {
            bits[hash / 8 % bits.len()] & 1 << (hash % 8) != 0 && {
                let text = text().as_bytes();
                any_word(text, &mut |found, start, end| found == hash && text[start..end] == *word)
            }
        })
    }
}

impl WordList {
    pub const fn new(words: &'static str) -> Self {
        Self(words, Vocabulary(OnceLock::new()))
    }

    pub fn has(&self, word: &str) -> bool {
        self.1.has(&|| self.0, word)
    }
}
