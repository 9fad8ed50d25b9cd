//! `collect`, `extend` and `sort_by` each compile dozens of generic functions for every iterator or closure. These
//! compile one.

use std::cmp::Ordering;

pub trait CollectVec: Iterator + Sized {
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut all = Vec::new();
        for item in self {
            all.push(item);
        }
        all
    }

    /// Stops at the first error.
    fn try_collect_vec<T, E>(self) -> Result<Vec<T>, E>
    where
        Self: Iterator<Item = Result<T, E>>,
    {
        let mut all = Vec::new();
        for item in self {
            all.push(item?);
        }
        Ok(all)
    }
}

impl<I: Iterator> CollectVec for I {}

pub trait PushAll<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> PushAll<T> for Vec<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }
}

/// Equal items keep their order.
pub fn sorted_by<T: Clone>(items: &[T], compare: impl Fn(&T, &T) -> Ordering) -> Vec<T> {
    order(items.len(), &|a, b| compare(&items[a], &items[b])).iter().map(|&at| items[at].clone()).collect_vec()
}

pub trait OrderBy<T> {
    /// Equal items keep their order.
    fn order_by<K: PartialOrd>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> OrderBy<T> for [T] {
    fn order_by<K: PartialOrd>(&mut self, key: impl Fn(&T) -> K) {
        let keys = self.iter().map(key).collect_vec();
        let keys = keys.as_slice();
        let sources = order(keys.len(), &|a, b| keys[a].partial_cmp(&keys[b]).unwrap_or(Ordering::Equal));
        permute(sources, &mut |a, b| self.swap(a, b));
    }
}

/// In order, and each once.
pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    fn of_list<T: Ord>(mut items: Vec<T>) -> Vec<T> {
        let sources = order(items.len(), &|a, b| items[a].cmp(&items[b]));
        permute(sources, &mut |a, b| items.swap(a, b));
        items.dedup();
        items
    }
    of_list(items.into_iter().collect_vec())
}

/// Brings the item from each source to that source's position, one cycle after another.
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut at = start;
        loop {
            let source = std::mem::replace(&mut sources[at], at);
            if source == start {
                break;
            }
            swap(at, source);
            at = source;
        }
    }
}

fn order(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order = (0..length).collect_vec();
    order.sort_by(|&a, &b| compare(a, b));
    order
}

#[cfg(test)]
mod tests {
    use super::{OrderBy, distinct};

    #[test]
    fn lists_are_ordered_as_std_orders_them() {
        for seed in 0..200_usize {
            let items: Vec<_> =
                (0..seed % 23).map(|at| ((at + 3) * (seed + 7) * 2_654_435_761 % 1009 % 7, at)).collect();
            let (mut own, mut expected) = (items.clone(), items.clone());
            own.order_by(|item| item.0);
            expected.sort_by_key(|item| item.0);
            assert_eq!(own, expected);
            let keys = items.iter().map(|item| item.0);
            assert_eq!(distinct(keys.clone()), Vec::from_iter(std::collections::BTreeSet::from_iter(keys)));
        }
    }
}
