#![allow(dead_code)]
use amortised::{Tree, amortised};

#[amortised(pot = "rk(t) + 3 ln|t|")]
fn natural(t: Tree<u8>) -> Tree<u8> {
    t
}

#[amortised(pot = "rk(u) + 1", result = "rk")]
fn misnamed(t: Tree<u8>) -> Tree<u8> {
    t
}

#[amortised(pot = "1,5 log|t|")]
fn comma(t: Tree<u8>) -> Tree<u8> {
    t
}

#[amortised(potential = "1")]
fn unknown(t: Tree<u8>) -> Tree<u8> {
    t
}

#[amortised(pot = "12345678901")]
fn long(t: Tree<u8>) -> Tree<u8> {
    t
}

#[amortised(pot = "1")]
fn caller(t: Tree<u8>) -> Tree<u8> {
    natural(t)
}

#[amortised]
const MISPLACED: u8 = 0;

#[amortised(pot = "1")]
struct Bounded(Tree<u8>);

fn main() {
    Misplaced(caller(Tree::Leaf)).method();
}
