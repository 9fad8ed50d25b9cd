//! Children in arrays and tuples, sides of several kinds, macros and `#[cfg]`.

use amortised::amortised;

#[derive(Default)]
struct Node {
    key: Key,
    child: [Link; 2],
    #[cfg(test)]
    visits: u32,
}
type Link = Option<Box<Node>>;

#[derive(Default, PartialEq, PartialOrd)]
struct Key(u8);

impl Key {
    fn new(key: u8) -> Self {
        Self(key)
    }
}

#[derive(Clone, Copy)]
enum Side {
    Low,
    High,
}

trait Fixed {
    const SIDE: usize;
}
struct Lowest;
impl Fixed for Lowest {
    const SIDE: usize = 0;
}

macro_rules! child {
    ($node:expr, $side:expr) => {
        $node.child[$side as usize]
    };
}

impl Node {
    fn new(key: u8) -> Box<Self> {
        Box::new(Self {
            key: Key::new(key),
            child: [None, None],
            #[cfg(test)]
            visits: 0,
        })
    }

    #[amortised(pot = "|self| - 1")]
    fn insert(&mut self, key: u8) {
        #[cfg(test)]
        {
            self.visits += 1;
        }
        match &mut child!(self, self.key < Key::new(key)) {
            Some(child) => child.insert(key),
            empty => *empty = Some(Self::new(key)),
        }
    }

    #[allow(non_snake_case)]
    #[amortised(pot = "|self| - 2")]
    fn depth(&self, side: Side) -> usize {
        let Below = &child!(self, side);
        Below.as_ref().map_or(0, |child| child.depth(side) + 1)
    }

    fn end<S: Fixed>(&mut self) -> &mut Self {
        if self.child[S::SIDE].is_none() {
            return self;
        }
        self.child[S::SIDE].as_mut().unwrap().end::<S>()
    }

    #[amortised(pot = "|self| - 1")]
    fn prune(&mut self) {
        self.end::<Lowest>().child = Default::default();
    }
}

enum Pairs {
    End,
    Fork(Box<(Pairs, u8, Pairs)>),
}

#[amortised(pot = "2|pairs| - 2")]
fn total(pairs: &Pairs) -> u8 {
    match pairs {
        Pairs::End => 0,
        Pairs::Fork(fork) => total(&fork.0) + fork.1 + total(&fork.2),
    }
}

#[derive(Clone)]
struct Triples<K>(Option<Box<Triple<K>>>);
type Triple<K> = (Triples<K>, K, Triples<K>);

impl<K: Ord + Clone> Triples<K> {
    #[amortised(pot = "|self| - 1")]
    fn insert(&mut self, key: K) {
        match self.0.as_deref_mut() {
            Some((low, own, high)) => {
                if key < *own {
                    low.insert(key)
                } else {
                    high.insert(key)
                }
            }
            None => self.0 = Some(Box::new((Self(None), key, Self(None)))),
        }
    }

    #[amortised(pot = "|self|")]
    fn mirrored_top(&self) -> Self {
        Self(self.clone().0.map(|node| Box::new((node.2, node.1, node.0))))
    }
}

#[test]
fn they_run() {
    let mut triples = Triples(None);
    [1, 2].into_iter().for_each(|key| triples.insert(key));
    assert!(triples.mirrored_top().0.is_some_and(|node| node.0.0.is_some() && node.2.0.is_none()));
    let mut root = Node::new(5);
    [3, 8, 1].into_iter().for_each(|key| root.insert(key));
    assert_eq!((root.depth(Side::Low), root.depth(Side::High), root.visits), (2, 1, 3));
    root.prune();
    assert_eq!(root.depth(Side::Low), 2);
    assert_eq!(total(&Pairs::Fork(Box::new((Pairs::End, 7, Pairs::End)))), 7);
}
