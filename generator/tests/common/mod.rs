//! What the tests share.

use amortised_generator::toolchain::{Product, Toolchain, workspace};
use std::sync::Mutex;

pub fn toolchain() -> Toolchain {
    static BUILDING: Mutex<()> = Mutex::new(());
    let _turn = BUILDING.lock();
    let product = Product { checkout: workspace().to_owned(), solver: "simplex".to_owned(), is_optimised: false };
    Toolchain::new(&product).expect("the macro builds")
}
