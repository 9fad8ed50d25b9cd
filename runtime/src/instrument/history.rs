//! The history of a function: tallies of consecutive calls and of similar tree sizes, in bounded space.

use super::tally::Tally;
use std::collections::BTreeMap;

const MAX_SPANS: usize = 256;
/// Sizes that agree in this many leading bits share a tally.
const SIZE_BITS: u32 = 4;

#[derive(Clone, Default)]
pub struct History {
    /// Runs of consecutive calls, oldest first.
    pub spans: Vec<Tally>,
    /// Audited calls, by the leaves of their arguments, rounded down.
    pub by_size: BTreeMap<usize, Tally>,
}

impl History {
    /// Appends a span, and says whether that has made it join the spans in pairs.
    pub fn push(&mut self, span: Tally) -> bool {
        self.spans.push(span);
        let full = self.spans.len() >= MAX_SPANS;
        if full {
            self.join(2);
        }
        full
    }

    pub fn at_size(&mut self, size: usize) -> &mut Tally {
        let dropped = (usize::BITS - size.leading_zeros()).saturating_sub(SIZE_BITS);
        self.by_size.entry(size >> dropped << dropped).or_default()
    }

    /// Lays histories end to end.
    pub fn concatenate(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut whole = Self::default();
        for part in parts {
            whole.spans.extend(part.spans);
            for (size, tally) in part.by_size {
                whole.at_size(size).merge(&tally);
            }
        }
        whole.join(whole.spans.len().div_ceil(MAX_SPANS).max(1));
        whole
    }

    pub fn total(&self) -> Tally {
        sum(&self.spans)
    }

    fn join(&mut self, at_a_time: usize) {
        self.spans = self.spans.chunks(at_a_time).map(sum).collect();
    }
}

fn sum(tallies: &[Tally]) -> Tally {
    let mut sum = Tally::default();
    tallies.iter().for_each(|tally| sum.merge(tally));
    sum
}
