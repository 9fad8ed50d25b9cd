//! The value of a potential, worked out straight from its text.

/// All that a potential can say about one tree.
#[derive(Clone, Copy)]
pub struct Measure {
    pub leaves: f64,
    left: f64,
    right: f64,
    red: f64,
}

impl Measure {
    pub const LEAF: Self = Self { leaves: 1.0, left: 0.0, right: 0.0, red: 0.0 };

    /// Burns fuel, because a shared tree can be exponentially large.
    pub fn node(left: Self, right: Self) -> Self {
        super::spin();
        Self::join(left, right)
    }

    pub fn join(left: Self, right: Self) -> Self {
        Self {
            leaves: left.leaves + right.leaves,
            left: left.left + right.left + left.leaves.log2(),
            right: left.right + right.right + right.leaves.log2(),
            red: left.red + right.red,
        }
    }

    /// Gives the root a colour. It is black otherwise.
    pub fn painted(self, is_red: bool) -> Self {
        Self { red: self.red + f64::from(is_red), ..self }
    }

    pub fn list(nodes: u32) -> Self {
        (0..nodes).fold(Self::LEAF, |rest, _| Self::join(rest, Self::LEAF))
    }
}

/// Gives nothing if the text is not a potential of these trees.
pub fn evaluate(text: &str, trees: &[(&str, Measure)]) -> Option<f64> {
    let mut reader = Reader { rest: text, trees };
    reader.sum().filter(|value| reader.rest.is_empty() && value.is_finite())
}

struct Reader<'a> {
    rest: &'a str,
    trees: &'a [(&'a str, Measure)],
}

impl Reader<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Option<f64> {
        let mut sum = if self.eat("-") { -self.term()? } else { self.term()? };
        loop {
            if self.eat("+") {
                sum += self.term()?;
            } else if self.eat("-") {
                sum -= self.term()?;
            } else {
                return Some(sum);
            }
        }
    }

    fn term(&mut self) -> Option<f64> {
        let Some(mut coefficient) = self.number() else { return self.atom() };
        if self.eat("/") {
            coefficient /= self.number()?;
        }
        self.eat("*");
        let has_atom = self.rest.trim_start().starts_with(['|', 'l', 'r', 'c']);
        Some(coefficient * if has_atom { self.atom()? } else { 1.0 })
    }

    fn number(&mut self) -> Option<f64> {
        let text = self.rest.trim_start();
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        text[..text.len() - rest.len()].parse().ok().inspect(|_| self.rest = rest)
    }

    fn atom(&mut self) -> Option<f64> {
        if self.eat("|") {
            Some(self.tree('|')?.leaves)
        } else if self.eat("log") {
            Some(self.atom()?.log2())
        } else if self.eat("(") {
            self.sum().filter(|_| self.eat(")"))
        } else if self.eat("count(") {
            self.count()
        } else if self.eat("rk_left") {
            self.rank(|tree| tree.left)
        } else if self.eat("rk_right") {
            self.rank(|tree| tree.right)
        } else if self.eat("rk") {
            self.rank(|tree| tree.left + tree.right + tree.leaves)
        } else {
            None
        }
    }

    fn count(&mut self) -> Option<f64> {
        let tree = self.tree(',')?;
        let (colour, rest) = self.rest.split_once(')')?;
        self.rest = rest;
        match colour.trim().trim_start_matches("Colour::") {
            "red" | "Red" => Some(tree.red),
            "!red" | "Black" => Some(tree.leaves - 1.0 - tree.red),
            _ => None,
        }
    }

    fn rank(&mut self, of: fn(Measure) -> f64) -> Option<f64> {
        if self.eat("(") { self.tree(')').map(of) } else { Some(self.trees.iter().map(|tree| of(tree.1)).sum()) }
    }

    /// A tree goes by any prefix of its path that no other tree has.
    fn tree(&mut self, close: char) -> Option<Measure> {
        let (name, rest) = self.rest.split_once(close)?;
        self.rest = rest;
        let extends = |path: &str| path.strip_prefix(name).is_some_and(|end| end.is_empty() || end.starts_with('.'));
        let mut found = self.trees.iter().filter(|tree| extends(tree.0));
        found.next().filter(|_| found.next().is_none()).map(|tree| tree.1)
    }
}

#[cfg(test)]
#[test]
fn terms_have_their_documented_values() {
    let trees = [("a", Measure::list(1)), ("w.front", Measure::list(3).painted(true)), ("w.back", Measure::LEAF)];
    let ranks = 6f64.log2();
    for (text, value) in [
        ("3/2 |a| - 1", 2.0),
        ("2 log|w.front| + log(2|a|+|w.front|)", 7.0),
        ("rk_left(w.front) + rk_right(w.front)", ranks),
        ("3 count(w.front, Colour::Red) + count(w.front, !red)", 5.0),
        ("1/2 rk", (ranks + 7.0) / 2.0),
    ] {
        assert!((evaluate(text, &trees).expect(text) - value).abs() < 1e-9, "{text}");
    }
    assert!(["|w|", "|b|", "1 +", "1 x"].iter().all(|text| evaluate(text, &trees).is_none()));
}
