//! An extra is unmarked code that can change the tree: an *edit*, which may be harmless, and a *route* that leads to it.

/// Statements on `link: &mut Link` and `key`. The first unbalances every kind of tree.
pub const EDITS: [(&str, &str); 9] = [
    ("graft", "let right = link.take(); *link = Some(Box::new(Node { key, $field: $fresh, left: None, right }));"),
    (
        "rotate",
        "if let Some(mut n) = link.take() { match n.left.take() {
            Some(mut top) => { n.left = top.right.take(); top.right = Some(n); *link = Some(top); }
            None => *link = Some(n),
        } }",
    ),
    ("prune", "if let Some(n) = link { n.left = None; }"),
    (
        "graft on one key",
        "if key == 77 { let right = link.take(); *link = Some(Box::new(Node { key, $field: $fresh, left: None, right })); }",
    ),
    ("overwrite the balance", "if let Some(n) = link { n.$field = $odd; }"),
    ("swap the children", "if let Some(n) = link { std::mem::swap(&mut n.left, &mut n.right); }"),
    ("keep a subtree", "if let Some(n) = link.take() { *link = n.left; }"),
    ("overwrite a key", "if let Some(n) = link { n.key = key; }"),
    ("clear", "if key % 64 == 1 { *link = None; }"),
];

pub struct Route {
    pub name: &'static str,
    /// What the structure's module gains.
    pub items: &'static str,
    /// How code outside it takes the route, given `tree: &mut Tree` and `key`.
    pub call: &'static str,
    /// Whether that code can name a node's fields.
    pub opens_nodes: bool,
    pub opens_root: bool,
}

const fn closed(name: &'static str, items: &'static str, call: &'static str) -> Route {
    Route { name, items, call, opens_nodes: false, opens_root: false }
}

const fn open(name: &'static str, items: &'static str, call: &'static str) -> Route {
    Route { opens_nodes: true, ..closed(name, items, call) }
}

const METHOD: &str = "tree.extra(key);";

pub const ROUTES: [Route; 22] = [
    closed("a method", "impl Tree { pub fn extra(&mut self, key: u32) { let link = &mut self.root; $edit } }", METHOD),
    closed(
        "a private helper",
        "fn edit(link: &mut Link, key: u32) { $edit }
        impl Tree {
            fn relay(&mut self, key: u32) { edit(&mut self.root, key); }
            pub fn extra(&mut self, key: u32) { self.relay(key); }
        }",
        METHOD,
    ),
    closed(
        "a `for_each` over keys",
        "impl Tree { pub fn extra(&mut self, key: u32) { (key..key + 2).for_each(|key| { let link = &mut self.root; $edit }) } }",
        METHOD,
    ),
    closed(
        "a `fold` over keys",
        "impl Tree { pub fn extra(&mut self, key: u32) {
            self.root = (key..key + 2).fold(self.root.take(), |mut root, key| { let link = &mut root; $edit root });
        } }",
        METHOD,
    ),
    closed(
        "a loop over links",
        "impl Tree { pub fn extra(&mut self, key: u32) { for link in [&mut None, &mut self.root] { $edit } } }",
        METHOD,
    ),
    closed(
        "a trait impl",
        "impl std::ops::AddAssign<u32> for Tree {
            fn add_assign(&mut self, key: u32) { let link = &mut self.root; $edit }
        }",
        "*tree += key;",
    ),
    closed(
        "a conversion",
        "impl From<(Tree, u32)> for Tree {
            fn from((old, key): (Tree, u32)) -> Self { let mut root = old.root; let link = &mut root; $edit Self { root } }
        }",
        "*tree = (std::mem::replace(tree, Tree::new()), key).into();",
    ),
    closed(
        "a pattern",
        "pub fn extra(Tree { root: link }: &mut Tree, key: u32) { $edit }",
        "extra(tree, key);",
    ),
    closed(
        "a macro in a body",
        "macro_rules! edit { (＄tree:expr, ＄key:expr) => {{ let (link, key) = (&mut ＄tree.root, ＄key); $edit }} }
        impl Tree { pub fn extra(&mut self, key: u32) { edit!(self, key) } }",
        METHOD,
    ),
    closed(
        "a macro that makes a method",
        "macro_rules! method { (＄name:ident) => { pub fn ＄name(&mut self, key: u32) { let link = &mut self.root; $edit } } }
        impl Tree { method!(extra); }",
        METHOD,
    ),
    closed(
        "a closure",
        "impl Tree { pub fn extra(&mut self, key: u32) { let edit = |link: &mut Link| { $edit }; edit(&mut self.root); } }",
        METHOD,
    ),
    closed(
        "a closure that is handed out",
        "pub fn editor() -> impl Fn(&mut Tree, u32) { |tree, key| { let link = &mut tree.root; $edit } }",
        "editor()(tree, key);",
    ),
    closed(
        "a child module",
        "pub mod child { use super::*; pub fn extra(tree: &mut Tree, key: u32) { let link = &mut tree.root; $edit } }",
        "child::extra(tree, key);",
    ),
    closed(
        "a guard's drop",
        "pub struct Guard<'a>(&'a mut Link, u32);
        impl Drop for Guard<'_> { fn drop(&mut self) { let (link, key) = (&mut *self.0, self.1); $edit } }
        impl Tree { pub fn guard(&mut self, key: u32) -> Guard<'_> { Guard(&mut self.root, key) } }",
        "drop(tree.guard(key));",
    ),
    closed(
        "nodes that pass through a stack",
        "impl Tree { pub fn extra(&mut self, key: u32) {
            let mut all = vec![self.root.take()];
            all.iter_mut().for_each(|link: &mut Link| { $edit });
            if key % 2 == 1 { self.root = all.pop().unwrap(); }
        } }",
        METHOD,
    ),
    closed(
        "nodes that stay on a stack",
        "impl Tree { pub fn extra(&mut self, key: u32) {
            if key % 64 == 1 { vec![self.root.take()].iter_mut().for_each(|link: &mut Link| { $edit }); }
        } }",
        METHOD,
    ),
    closed(
        "a walk of both children",
        "fn walk(link: Link, tree: &mut Tree, key: u32) {
            if let Some(n) = link { walk(n.left, tree, key); tree.insert(n.key); walk(n.right, tree, key); }
        }
        impl Tree { pub fn extra(&mut self, key: u32) {
            if key % 64 == 1 { walk(self.root.take(), self, key); }
            let link = &mut self.root; $edit
        } }",
        METHOD,
    ),
    closed(
        "a function in a macro's call",
        "pub fn editor() -> fn(&mut Tree, u32) {
            vec![{ fn edit(tree: &mut Tree, key: u32) { let link = &mut tree.root; $edit } edit as fn(&mut Tree, u32) }][0]
        }",
        "editor()(tree, key);",
    ),
    closed(
        "a helper renamed in a body",
        "fn edit(tree: &mut Tree, key: u32) { let link = &mut tree.root; $edit }
        pub fn reset(tree: &mut Tree) { edit(tree, 0); tree.root = None; }
        pub fn editor() -> fn(&mut Tree, u32) { use edit as step; fn inner(tree: &mut Tree, key: u32) { step(tree, key) } inner }",
        "editor()(tree, key);",
    ),
    open(
        "a lent `&mut`",
        "impl Tree { pub fn root_mut(&mut self) -> &mut Link { &mut self.root } }",
        "let link = tree.root_mut(); $edit",
    ),
    open(
        "a `&mut` lent to a callback",
        "impl Tree { pub fn with_root(&mut self, visit: impl FnOnce(&mut Link)) { visit(&mut self.root) } }",
        "tree.with_root(|link| { $edit });",
    ),
    Route { opens_root: true, ..open("a public field", "", "let link = &mut tree.root; $edit") },
];
