//! The pairing heap with both passes as loops.

#[amortised::amortised]
pub mod two_pass {
    struct Node<T> {
        item: T,
        child: Option<Box<Node<T>>>,
        next: Option<Box<Node<T>>>,
    }

    fn link<T: Ord>(a: Box<Node<T>>, b: Box<Node<T>>) -> Box<Node<T>> {
        let (mut winner, mut loser) = if a.item <= b.item { (a, b) } else { (b, a) };
        loser.next = winner.child.take();
        winner.child = Some(loser);
        winner
    }

    #[derive(Default)]
    pub struct Heap<T> {
        root: Option<Box<Node<T>>>,
    }

    impl<T: Ord> Heap<T> {
        #[amortised]
        pub fn push(&mut self, item: T) {
            let node = Box::new(Node { item, child: None, next: None });
            self.root = Some(match self.root.take() {
                Some(root) => link(root, node),
                None => node,
            });
        }

        #[amortised]
        pub fn pop(&mut self) -> Option<T> {
            let Node { item, child: mut rest, .. } = *self.root.take()?;
            let mut pairs = None;
            while let Some(mut first) = rest {
                rest = first.next.take();
                if let Some(mut second) = rest {
                    rest = second.next.take();
                    first = link(first, second);
                }
                first.next = pairs;
                pairs = Some(first);
            }
            if let Some(mut root) = pairs {
                let mut rest = root.next.take();
                while let Some(mut pair) = rest {
                    rest = pair.next.take();
                    root = link(root, pair);
                }
                self.root = Some(root);
            }
            Some(item)
        }
    }
}
