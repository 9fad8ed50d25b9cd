//! A shape describes an input tree, and unfolds into it one node at a time.

/// SplitMix64.
#[derive(Clone, Copy)]
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % u64::from(limit)) as u32
    }

    /// Keys are few, so that they are often equal.
    pub fn key(&mut self) -> u32 {
        self.below(4)
    }
}

#[derive(Clone, Copy, Debug)]
enum Lean {
    Left,
    Right,
    Zigzag,
    Balanced,
    Random,
}

#[derive(Clone, Copy)]
pub struct Shape {
    nodes: u32,
    lean: Lean,
    /// The key of every node, if they all have the same. Only then does a loop that tests keys go far.
    key: Option<u32>,
    dice: Dice,
}

impl Shape {
    pub(super) fn random(dice: &mut Dice, is_list: bool) -> Self {
        let nodes = match dice.below(50) {
            0..15 => 0,
            15..24 => 1,
            24..39 => 2 + dice.below(5),
            39..49 => 20 + dice.below(20),
            _ => 200,
        };
        let leans = [Lean::Left, Lean::Left, Lean::Right, Lean::Zigzag, Lean::Balanced, Lean::Random];
        let lean = if is_list { Lean::Left } else { leans[dice.below(6) as usize] };
        let key = (dice.below(2) == 0).then(|| dice.key());
        Self { nodes, lean, key, dice: Dice(dice.below(u32::MAX).into()) }
    }

    /// The left subtree, the key and the right subtree, unless this is a leaf.
    pub fn split(mut self) -> Option<(Self, u32, Self)> {
        let rest = self.nodes.checked_sub(1)?;
        let left = match self.lean {
            Lean::Left => rest,
            Lean::Right => 0,
            Lean::Zigzag => rest * (rest % 2),
            Lean::Balanced => rest / 2,
            Lean::Random => self.dice.below(rest + 1),
        };
        let key = self.key.unwrap_or_else(|| self.dice.key());
        Some((Self { nodes: left, ..self }, key, Self { nodes: rest - left, dice: Dice(!self.dice.0), ..self }))
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.nodes < 2 {
            write!(f, "{} nodes", self.nodes)
        } else {
            write!(f, "{} nodes ({:?})", self.nodes, self.lean)
        }
    }
}
