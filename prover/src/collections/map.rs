//! A hash map that only grows, and keeps the order of insertion. Its table of positions is not generic.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};

#[derive(Clone)]
pub struct Map<K, V> {
    entries: Vec<(K, V)>,
    table: Table,
}

pub type Set<K> = Map<K, ()>;

/// Open addressing. A slot has an entry's hash, which is odd, and its position. At least half of them are empty.
#[derive(Clone, Default)]
struct Table(Box<[(usize, usize)]>);

pub struct Entry<'m, K, V>(&'m mut Map<K, V>, K);

struct Multiply(u64);

impl Hasher for Multiply {
    fn finish(&self) -> u64 {
        self.0 >> 32
    }

    fn write(&mut self, mut bytes: &[u8]) {
        while let &[a, b, c, d, e, f, g, h, ref rest @ ..] = bytes {
            self.write_usize(u64::from_le_bytes([a, b, c, d, e, f, g, h]) as usize);
            bytes = rest;
        }
        while let [byte, rest @ ..] = bytes {
            self.write_usize(*byte as usize);
            bytes = rest;
        }
    }

    fn write_isize(&mut self, discriminant: isize) {
        self.write_usize(discriminant as usize);
    }

    fn write_u8(&mut self, byte: u8) {
        self.write_usize(byte as usize);
    }

    #[inline(always)]
    fn write_usize(&mut self, word: usize) {
        self.0 = (self.0 ^ self.0 >> 32 ^ word as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

pub fn hash<K: Hash + ?Sized>(key: &K) -> usize {
    let mut hasher = Multiply(0);
    key.hash(&mut hasher);
    (hasher.finish() as usize) << 1 | 1
}

impl Table {
    fn find(&self, hash: usize, is_it: &dyn Fn(usize) -> bool) -> Option<usize> {
        let (slots, mut at) = (&*self.0, hash >> 1);
        while let [_, ..] = slots {
            match slots[at % slots.len()] {
                (0, _) => break,
                (found, position) if found == hash && is_it(position) => return Some(position),
                _ => at += 1,
            }
        }
        None
    }

    fn add(&mut self, hash: usize, position: usize) {
        if 2 * position >= self.0.len() {
            let old = std::mem::replace(&mut self.0, vec![(0, 0); 32.max(8 * position)].into());
            let mut rest = &*old;
            while let [(hash, position), others @ ..] = rest {
                if *hash != 0 {
                    self.add(*hash, *position);
                }
                rest = others;
            }
        }
        let mut at = (hash >> 1) % self.0.len();
        while self.0[at].0 != 0 {
            at = (at + 1) % self.0.len();
        }
        self.0[at] = (hash, position);
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self { entries: Vec::new(), table: Table::default() }
    }
}

impl<K, V> Map<K, V> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, (K, V)> {
        self.entries.iter()
    }

    /// Looks up a key that has not been built, by the [`hash`] that it would have.
    pub fn find(&self, hash: usize, is_it: impl Fn(&K) -> bool) -> Option<&V> {
        let entries = self.entries.as_slice();
        Some(&entries[self.table.find(hash, &|at| is_it(&entries[at].0))?].1)
    }

    /// Adds a key that [`Self::find`] did not find, and gives its position.
    pub fn add(&mut self, hash: usize, key: K, value: V) -> usize {
        let position = self.entries.len();
        self.table.add(hash, position);
        self.entries.push((key, value));
        position
    }
}

impl<K: Hash + Eq, V> Map<K, V> {
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.find(hash(key), |known| *known.borrow() == *key)
    }

    pub fn contains(&self, key: &K) -> bool {
        self.position(hash(key), key).is_some()
    }

    fn position(&self, hash: usize, key: &K) -> Option<usize> {
        self.table.find(hash, &|at| self.entries.as_slice()[at].0 == *key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        let hash = hash(&key);
        match self.position(hash, &key) {
            Some(at) => self.entries.as_mut_slice()[at].1 = value,
            None => _ = self.add(hash, key, value),
        }
    }

    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        Entry(self, key)
    }
}

impl<K: Hash + Eq, V> std::ops::Index<&K> for Map<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).expect("a key of the map")
    }
}

impl<K: Hash + Eq, V> Extend<(K, V)> for Map<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Hash + Eq> Set<K> {
    pub fn add_all(&mut self, keys: impl IntoIterator<Item = K>) {
        for key in keys {
            self.insert(key, ());
        }
    }

    /// Adds a key to a set, and says whether it was missing.
    pub fn is_new(&mut self, key: K) -> bool {
        let before = self.len();
        self.insert(key, ());
        self.len() > before
    }
}

impl<'m, K: Hash + Eq, V> Entry<'m, K, V> {
    pub fn or_insert(self, value: V) -> &'m mut V {
        self.or_insert_with(|| value)
    }

    pub fn or_insert_with(self, value: impl FnOnce() -> V) -> &'m mut V {
        let (Self(map, key), hash) = (&self, hash(&self.1));
        let at = match map.position(hash, key) {
            Some(at) => at,
            None => self.0.add(hash, self.1, value()),
        };
        &mut self.0.entries.as_mut_slice()[at].1
    }
}
